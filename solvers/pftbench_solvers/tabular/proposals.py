"""The adjustments that promise to raise F, estimated for the whole plan at once."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pftbench_solvers.engines.kernels.legs import TOLERANCE, Floats, Ints, flow_of_legs
from pftbench_solvers.tabular.formation import Formation

# Flows that could join better destinations are moved singly. If they are more, they go first, in so many groups.
MAX_GROUPS = 100
# What a flow counts as losing when it has no other chain. It is finite, so that opening one can win it back.
STRANDED_LOSS = 1e9
# Promises that agree to so many decimals keep their order, so that rounding errors decide nothing.
PROMISE_DECIMALS = 6


class Proposal(NamedTuple):
    """Close a destination, open one, or both. Their flows, and the other `flows` named, take their best chains.

    `promise` is the estimated rise of F. It is infinite for a group of flows.
    """

    promise: float
    closed: int | None = None
    opened: int | None = None
    flows: Ints = np.zeros(0, dtype=np.int64)


@dataclass(frozen=True)
class _Replacements:
    """Pairs of a destination and a shorter candidate inside it.

    `regained` is how much of the flows' loss from closing the one would be won back by opening the other.
    """

    closed: Ints
    opened: Ints
    regained: Floats


def proposals(formation: Formation) -> list[Proposal]:
    """The most promising first."""
    legs = formation.legs()
    best_saving, further_saving = _savings_by_opening(formation)
    opening_gain = further_saving - formation.accumulation
    loss, replacements = _losses_by_closing(formation, legs, best_saving)
    closing_gain = np.where(formation.formed(), formation.accumulation - loss, 0.0)

    found = _rejoinings(formation, legs, best_saving)
    found += [Proposal(opening_gain[candidate], opened=candidate) for candidate in _gaining(opening_gain)]
    found += [Proposal(closing_gain[candidate], closed=candidate) for candidate in _gaining(closing_gain)]
    found += _best_replacements(replacements, closing_gain, opening_gain)
    return sorted(found, key=lambda proposal: -round(proposal.promise, PROMISE_DECIMALS))


def _gaining(gain: Floats) -> list[int]:
    return np.flatnonzero(gain > TOLERANCE).tolist()


def _rejoinings(formation: Formation, legs: Ints, best_saving: Floats) -> list[Proposal]:
    """Move the flows that could save more on the destinations that exist."""
    saving = np.bincount(flow_of_legs(formation.problem, legs), formation.savings(legs), len(best_saving))
    gain = best_saving - saving
    flows = _gaining(gain)
    if len(flows) > MAX_GROUPS:
        return [Proposal(np.inf, flows=group) for group in np.array_split(np.array(flows), MAX_GROUPS)]
    return [Proposal(gain[flow], flows=np.array([flow])) for flow in flows]


def _best_replacements(replacements: _Replacements, closing_gain: Floats, opening_gain: Floats) -> list[Proposal]:
    """Of the candidates that could take a destination's place, only the best is proposed."""
    closed = replacements.closed
    opened = replacements.opened
    promise = closing_gain[closed] + opening_gain[opened] + replacements.regained
    order = np.lexsort((-promise, closed))
    is_first_of_destination = np.diff(closed[order], prepend=-1) > 0
    best = order[is_first_of_destination]
    gaining = best[promise[best] > TOLERANCE]
    return [Proposal(promise[pair], closed=int(closed[pair]), opened=int(opened[pair])) for pair in gaining]


def _savings_by_opening(formation: Formation) -> tuple[Floats, Floats]:
    """What each flow can save on the destinations that exist, and what all would save more by each candidate."""
    through_flows = np.flatnonzero(formation.span > 1)
    available = formation.available()
    best_saving = np.zeros(len(formation.span))
    further_saving = np.zeros(len(available))
    for batch in formation.batches(through_flows):
        flows = through_flows[batch]
        graph = formation.leg_graph(flows)
        saving_with_leg, saving = graph.savings_through(available[graph.candidate])
        best_saving[flows] = saving
        np.add.at(further_saving, graph.candidate, np.maximum(0.0, saving_with_leg - saving[graph.entry]))
    return best_saving, further_saving


def _losses_by_closing(formation: Formation, legs: Ints, best_saving: Floats) -> tuple[Floats, _Replacements]:
    """What each paid destination's flows would lose without it, and what could take its place."""
    problem = formation.problem
    available = formation.available()
    candidate_count = len(available)
    # A flow is listed once for each paid destination that it rides, and that entry goes without that one.
    legs = legs[formation.accumulation[problem.leg_candidate[legs]] > 0]
    flows = flow_of_legs(problem, legs)
    ridden = problem.leg_candidate[legs]
    _, first, last = problem.locate(legs)

    loss = np.zeros(candidate_count)
    pair_keys = [np.zeros(0, dtype=np.int64)]
    pair_gains = [np.zeros(0)]
    for batch in formation.batches(flows):
        graph = formation.leg_graph(flows[batch])
        closed = ridden[batch][graph.entry]
        saving_now = best_saving[flows[batch]]
        saving_with_leg, saving_left = graph.savings_through(available[graph.candidate] & (graph.candidate != closed))
        saving_left = np.maximum(saving_left, saving_now - STRANDED_LOSS)
        np.add.at(loss, ridden[batch], saving_now - saving_left)

        regained = np.minimum(saving_with_leg, saving_now[graph.entry]) - saving_left[graph.entry]
        is_inside = (graph.first >= first[batch][graph.entry]) & (graph.last <= last[batch][graph.entry])
        replacing = np.flatnonzero(is_inside & ~available[graph.candidate] & (regained > TOLERANCE))
        pair_keys.append(closed[replacing].astype(np.int64) * candidate_count + graph.candidate[replacing])
        pair_gains.append(regained[replacing])

    pairs, pair_of_key = np.unique(np.concatenate(pair_keys), return_inverse=True)
    closed, opened = np.divmod(pairs, candidate_count)
    return loss, _Replacements(closed, opened, np.bincount(pair_of_key, np.concatenate(pair_gains), len(pairs)))
