"""Primary groups and their overflow route as one Markov chain, which shares no code with qcalc."""

from itertools import product

import numpy as np
from scipy.sparse import lil_array
from scipy.sparse.linalg import spsolve


def route_blocking(groups, trunks):
    """The share of the calls that reach the route which it blocks. A group is (load, trunks)."""
    sizes = [size for _, size in groups] + [trunks]
    states = {state: at for at, state in enumerate(product(*(range(n + 1) for n in sizes)))}
    flows = lil_array((len(states), len(states)))
    reaching = np.zeros(len(states))
    for state, at in states.items():
        moves = [(place, -1, busy) for place, busy in enumerate(state) if busy]
        for place, (load, size) in enumerate(groups):
            reaching[at] += load * (state[place] == size)
            moves += [(place, 1, load)] if state[place] < size else []
        moves += [(len(groups), 1, reaching[at])] if state[-1] < trunks else []
        for place, step, rate in moves:
            flows[states[(*state[:place], state[place] + step, *state[place + 1 :])], at] += rate
            flows[at, at] -= rate
    usual = states[(*(min(size, int(load)) for load, size in groups), 0)]
    flows[[usual], :] = 0
    flows[usual, usual] = 1
    chances = spsolve(flows.tocsc(), np.arange(len(states)) == usual)
    full = np.array([state[-1] == trunks for state in states])
    return (chances * reaching)[full].sum() / (chances * reaching).sum()
