"""The network of examples/three-tier.toml in Ciw. Prints the mean response of so many customers."""

import sys

import ciw


def main(customers: int) -> None:
    ciw.seed(1)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(120), None, None],
        service_distributions=[ciw.dists.Exponential(1 / mean) for mean in (0.004, 0.015, 0.008)],
        routing=[[0.0, 0.8, 0.0], [0.0, 0.0, 0.6], [0.0, 0.5, 0.0]],
        number_of_servers=[1, 4, 1],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_customers(customers)
    visits = simulation.get_all_records()
    print(sum(visit.waiting_time + visit.service_time for visit in visits) / customers)


main(int(sys.argv[1]))
