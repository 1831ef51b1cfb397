"""The ways a question can fail, each with its exit status."""

from collections.abc import Iterable, Mapping, Sequence

INTERRUPTED = 130
"""The exit status after Ctrl-C. A model may return it with what it has gathered so far."""

_LONGEST_QUOTE = 60
_MOST_CHOICES_LISTED = 12


class QcalcError(Exception):
    """A failure whose message is fit to show a user.

    Models do not know the user's units, so a message may hold `{measure}` placeholders; their
    values go in `figures` and are written in before the message is shown. `inputs` are the
    options that the message names.
    """

    exit_status = 2
    inputs: frozenset[str] = frozenset()

    def __init__(self, message: str, figures: Mapping[str, object] | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.figures = figures or {}

    def __str__(self) -> str:
        return self.message

    def __reduce__(self) -> tuple[object, ...]:
        # Python would call the class with `args`, which a subclass's own __init__ may not take.
        return _unpickled, (type(self), self.message), self.__dict__


def _unpickled(kind: type[QcalcError], message: str) -> QcalcError:
    return kind.__new__(kind, message)


class InputError(QcalcError):
    """The input is malformed, incomplete or contradictory."""


class LimitError(InputError):
    """The input is past a stated limit."""


class NoAnswerError(QcalcError):
    """The input is valid, but the question has no answer."""

    exit_status = 3


class UnstableError(NoAnswerError):
    """Work arrives at least as fast as it can be done.

    `utilization` is that of the most loaded resource. A search uses it to find a stable value.
    """

    def __init__(
        self, message: str, utilization: float, figures: Mapping[str, object] | None = None
    ) -> None:
        super().__init__(message, figures)
        self.utilization = utilization


class QcalcWarning(UserWarning):
    """One of a result's `warnings`, issued by the Python call that returns the result."""


def quote(text: object) -> str:
    """Users' text as a message shows it: quoted, short, and with control characters escaped."""
    whole = str(text)
    return repr(whole if len(whole) <= _LONGEST_QUOTE else whole[:_LONGEST_QUOTE] + "...")


def listing(words: Iterable[str], conjunction: str = "and") -> str:
    """Words joined as in a sentence.

    >>> listing(["a", "b", "c"], "or")
    'a, b or c'
    """
    *first, last = list(words) or [""]
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def abridged(words: Sequence[object], most: int) -> str:
    """A listing of the first `most` words, with a count of the rest."""
    more = [f"{len(words) - most:,} more"] if len(words) > most else []
    return listing([*map(str, words[:most]), *more])


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or failing that the first few.

    >>> suggestion("bloking", ["blocking", "load"])
    'Did you mean blocking?'
    """
    from difflib import get_close_matches

    known = list(dict.fromkeys(choices))
    nearest = get_close_matches(word[:_LONGEST_QUOTE].lower(), known, n=1, cutoff=0.7)
    if nearest:
        return f"Did you mean {nearest[0]}?"
    if len(known) > _MOST_CHOICES_LISTED:
        return f"Choose from {', '.join(known[:_MOST_CHOICES_LISTED])} and others."
    return f"Choose from {listing(known, 'or')}." if known else "There is nothing to choose from."
