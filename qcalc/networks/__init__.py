"""Networks of stations: the type, its solvers and its bounds."""
