"""M/M/10 at utilization 0.8 in SimPy. Prints the mean wait of so many customers."""

import random
import sys

import simpy


def main(customers: int) -> None:
    random.seed(1)
    clock = simpy.Environment()
    servers = simpy.Resource(clock, 10)
    waited = 0.0

    def customer():
        nonlocal waited
        arrived = clock.now
        with servers.request() as turn:
            yield turn
            waited += clock.now - arrived
            yield clock.timeout(random.expovariate(1))

    def source():
        for _ in range(customers):
            yield clock.timeout(random.expovariate(8))
            clock.process(customer())

    clock.process(source())
    clock.run()
    print(waited / customers)


main(int(sys.argv[1]))
