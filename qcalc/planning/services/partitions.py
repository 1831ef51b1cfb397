"""A backlog that is spread evenly over partitions, each of which belongs to one consumer.

Some consumers hold one partition more than the others, and they finish last. After a change in the
number of consumers, the fullest partitions are taken to go to the busiest ones.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from qcalc.core.errors import UnstableError
from qcalc.core.figures import counted
from qcalc.planning.services.drain import Incident, Phase, phases


class Topic(NamedTuple):
    """An incident whose servers are the consumers of so many partitions."""

    incident: Incident
    partitions: int

    def _most_held(self, consumers: int | Fraction) -> int:
        return math.ceil(self.partitions / Fraction(consumers or 1))

    def _at_the_busiest(self, consumers: int | Fraction) -> int:
        """How many partitions are at the consumers that hold the most."""
        return (
            int(self.partitions % (consumers or 1) * self._most_held(consumers)) or self.partitions
        )

    def _pace(self, consumers: int | Fraction, place: int) -> Fraction:
        """The servers that would take every partition at the pace of one; the slowest is 0."""
        held = self._most_held(consumers) - (place >= self._at_the_busiest(consumers))
        return Fraction(self.partitions if consumers else 0, held)

    def _like(self, place: int) -> Incident:
        """The incident if every partition fared as one does."""
        servers, scale_to = self.incident.servers, self.incident.scale_to
        return self.incident._replace(
            servers=self._pace(servers, place), scale_to=scale_to and self._pace(scale_to, place)
        )

    @property
    def most_at_work(self) -> int:
        """The most consumers that ever have a partition."""
        return int(min(max(self.incident.servers, self.incident.final_servers), self.partitions))

    @property
    def busiest_consumer(self) -> Incident:
        """The incident of the slowest partitions: as many as one consumer holds at the fewest."""
        return self._like(0).part(Fraction(self._most_held(self.most_at_work), self.partitions))

    @property
    def most_held(self) -> int:
        """The partitions of the busiest consumer, at the end."""
        return self._most_held(self.incident.final_servers)

    @property
    def busiest_consumers(self) -> int:
        """How many consumers hold `most_held`."""
        return self._at_the_busiest(self.incident.final_servers) // self.most_held

    def _never_clears(self) -> UnstableError:
        incident = self.incident
        load = incident.arrival_rate * incident.service_time
        can_hold = math.ceil(self.partitions / load) - 1 if load else self.partitions
        remedy = f"More consumers cannot clear it; raise `partitions` to {math.floor(load) + 1:,}."
        if can_hold:
            keyword = "servers" if incident.scale_to is None else "scale_to"
            needed = counted(math.ceil(self.partitions / can_hold), "consumer")
            remedy = f"At least {needed} would clear it; raise `{keyword}`."
        held = (
            f"a consumer with {counted(self.most_held, 'partition')} cannot work faster than its "
            "arrivals"
        )
        cause = held if incident.final_servers else "there is no consumer to clear it"
        overload = max(1.0, float(load * self.most_held / self.partitions))
        return UnstableError(f"The backlog never clears: {cause}. {remedy}", overload)

    def phases(self) -> list[Phase]:
        """The course of the whole backlog. Its capacity is what the consumers can put to use."""
        incident = self.incident
        counts = (incident.servers, incident.final_servers)
        cuts = sorted({0, *map(self._at_the_busiest, counts), self.partitions})
        try:
            courses = [
                phases(self._like(first).part(Fraction(end - first, self.partitions)))
                for first, end in pairwise(cuts)
            ]
        except UnstableError:
            raise self._never_clears() from None
        times = sorted({Fraction(), *(phase.end for course in courses for phase in course)})
        found = []
        for start, end in pairwise(times):
            before, after = (sum(_backlog(each, at) for each in courses) for at in (start, end))
            rate = incident.rates_at(start)[0]
            outflow = rate - (after - before) / (end - start)
            found.append(Phase(start, end, rate, outflow, Fraction(before), Fraction(after)))
        return found


def _backlog(course: Sequence[Phase], time: Fraction) -> Fraction:
    return next((phase.backlog_at(time) for phase in course if time <= phase.end), Fraction())
