"""The destinations that only one of two plans forms, and how closely they are tied to each other.

Where the plans send a bundle by different legs, its two chains enclose a detour until they meet again. All
destinations on a detour replace or need each other, so each pair of them is tied by the detour's cars.
"""

from dataclasses import dataclass

import numpy as np

from pftbench_solvers.engines.kernels.array_group import ArrayGroup
from pftbench_solvers.engines.kernels.legs import Ints, ranges
from pftbench_solvers.engines.kernels.records import Records, filled, record
from pftbench_solvers.engines.local_search.individual import Individual
from pftbench_solvers.engines.local_search.state import EPSILON, NONE, SearchState

# attachment     to the cluster that is being grown
# seen_in_step   the last step in which it came into a frontier
MEMBER = record(floats="attachment", ints="candidate in_donor first_tie end_tie visits seen_in_step")
# `strength` is this tie's share of all ties of the member that it leads to.
TIE = record(floats="strength", ints="member")


@dataclass(frozen=True, eq=False)
class Differences(ArrayGroup):
    members: Records
    ties: Records
    # Scratch space, for the members that are tied to a cluster but not in it.
    frontier: Records


def differences_from(state: SearchState, loaded: Individual, donor: Individual) -> Differences:
    """`loaded` is the plan in `state`."""
    differs = loaded.formed != donor.formed
    candidates = np.flatnonzero(differs)
    start, candidate = _detours(loaded, donor)
    is_member = (candidate != NONE) & differs[candidate]
    by_start = np.argsort(start[is_member], kind="stable")
    start = start[is_member][by_start]
    member = np.searchsorted(candidates, candidate[is_member][by_start])

    # Pair each entry with every entry of its detour.
    first_of_detour = np.searchsorted(start, start)
    detour_size = np.searchsorted(start, start, side="right") - first_of_detour
    one = np.repeat(member, detour_size)
    other = member[ranges(first_of_detour, detour_size)]
    cars = np.repeat((state.nodes["cars"][start] + EPSILON) / detour_size, detour_size)
    codes, tie_of_pair = np.unique((one * len(candidates) + other)[one != other], return_inverse=True)
    tie_cars = np.bincount(tie_of_pair, cars[one != other])
    tail, head = np.divmod(codes, len(candidates))

    first_tie = np.searchsorted(tail, np.arange(len(candidates) + 1))
    return Differences(
        members=filled(
            MEMBER,
            len(candidates),
            candidate=candidates,
            in_donor=donor.formed[candidates],
            first_tie=first_tie[:-1],
            end_tie=first_tie[1:],
            seen_in_step=NONE,
        ),
        ties=filled(TIE, len(head), member=head, strength=tie_cars / np.bincount(head, tie_cars)[head]),
        frontier=np.zeros(len(candidates), np.int64),
    )


def _detours(one: Individual, other: Individual) -> tuple[Ints, Ints]:
    """For each leg of each detour: the node at which the detour starts, and the leg's candidate."""
    genes = np.stack([one.genes, other.genes])
    ridden = np.stack([one.ridden, other.ridden])
    start = np.flatnonzero((genes[0] != genes[1]) & (genes != NONE).all(axis=0))
    reached = genes[:, start]
    starts = [start, start]
    candidates = list(ridden[:, start])
    while True:
        # Every leg leads to an earlier node, so the chain that is at the later node must catch up.
        is_open = reached[0] != reached[1]
        if not is_open.any():
            return np.concatenate(starts), np.concatenate(candidates)
        start = start[is_open]
        reached = reached[:, is_open]
        plan = reached.argmax(axis=0)
        node = reached.max(axis=0)
        starts.append(start)
        candidates.append(ridden[plan, node])
        reached[plan, np.arange(len(start))] = genes[plan, node]
