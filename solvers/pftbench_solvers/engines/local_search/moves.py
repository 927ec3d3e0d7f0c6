"""The moves that the labels guide: form a destination, drop one, or swap one for another.

A move changes the labels first, which estimates its loss. Only if that looks acceptable does it move cars, which gives
the true loss. It tells whether to keep its edit. `max_loss` is what the Metropolis rule accepts, drawn beforehand.
"""

import math

from pftbench_solvers.engines.kernels.compilation import as_int64, inlined, inner
from pftbench_solvers.engines.kernels.random_numbers import acceptance_threshold
from pftbench_solvers.engines.local_search.bundles import follow_label_changes
from pftbench_solvers.engines.local_search.edits import edit_loss, estimated_loss
from pftbench_solvers.engines.local_search.labels import toggle, undo_label_changes
from pftbench_solvers.engines.local_search.loads import undo_plan_changes
from pftbench_solvers.engines.local_search.penalties import forming_penalty, swapping_penalty
from pftbench_solvers.engines.local_search.settings import MOVES
from pftbench_solvers.engines.local_search.state import NONE, UNREACHABLE, SearchState

_WORK_PER_RIDE = 3


@inner
def try_forming(state: SearchState, candidate_id: int, temperature: float) -> bool:
    """Form a candidate. A destination that it takes all cars from is dropped."""
    totals = state.totals[0]
    candidate = state.candidates[candidate_id]
    max_loss = acceptance_threshold(state.random, temperature)
    row_penalty = forming_penalty(state.rows, state.terms, candidate, 1.0)
    needed_gain = min(candidate.accumulation - max_loss, MOVES.min_gain_share * candidate.accumulation)
    needed_gain += min(0.0, row_penalty)
    least_gain, most_gain = _gain_limits(state, candidate_id)
    if most_gain <= needed_gain:
        candidate.gain = math.sqrt(least_gain * most_gain)
        return False

    toggle(state, candidate_id)
    candidate.gain = candidate.accumulation - totals.estimate
    if totals.estimate + row_penalty >= max_loss + MOVES.estimate_slack * totals.typical_cost:
        return False
    candidate.least_loss = 0.0
    return _move_cars(state, max_loss)


@inlined
def _move_cars(state: SearchState, max_loss: float) -> bool:
    """Move the cars after the labels, and tell whether the edit then loses less than `max_loss`."""
    follow_label_changes(state, as_int64(0))
    return edit_loss(state.totals[0]) < max_loss


@inlined
def _gain_limits(state: SearchState, candidate_id: int) -> tuple[float, float]:
    """What a closed candidate would save if only the bundles at its start rode it, and if all cars that pass did."""
    totals = state.totals[0]
    candidate = state.candidates[candidate_id]
    totals.work += _WORK_PER_RIDE * (candidate.end_ride - candidate.first_ride)
    hours = state.priced_hours[candidate_id]
    least_gain = 0.0
    most_gain = 0.0
    for ride in state.rides[candidate.first_ride : candidate.end_ride]:
        node = state.nodes[ride.node]
        saving = node.label - node.resorting - hours - state.nodes[ride.target].label
        if saving > 0:
            saving = min(saving, MOVES.stranding_hours * totals.typical_hours)
            least_gain += saving * node.cars
            most_gain += saving * state.tree[ride.node].subtree_cars
    return least_gain, most_gain


@inner
def try_dropping(state: SearchState, candidate_id: int, temperature: float) -> bool:
    """Drop a destination, or else swap it for the overlapping candidate that looks best."""
    totals = state.totals[0]
    candidate = state.candidates[candidate_id]
    max_loss = acceptance_threshold(state.random, temperature)
    freed_penalty = forming_penalty(state.rows, state.terms, candidate, -1.0)
    toggle(state, candidate_id)
    candidate.least_loss = estimated_loss(totals) + freed_penalty
    looks_acceptable = candidate.least_loss < max_loss + MOVES.estimate_slack * totals.typical_cost
    # The labels do not see what a minimum volume or whole tracks cost.
    if looks_acceptable or (candidate.has_volume_rule and totals.stranded_count == 0):
        estimate = totals.estimate
        stranded_count = totals.stranded_count
        label_changes = as_int64(totals.label_changes)
        if _move_cars(state, max_loss):
            candidate.gain = estimate + candidate.accumulation
            return True
        candidate.least_loss = min(candidate.least_loss, edit_loss(totals))
        # The swap starts from the labels with only this candidate closed.
        undo_plan_changes(state, as_int64(0))
        undo_label_changes(state, label_changes)
        totals.estimate = estimate
        totals.stranded_count = stranded_count
    return _try_swapping(state, candidate_id, freed_penalty, temperature)


@inlined
def _try_swapping(state: SearchState, closed_id: int, freed_penalty: float, temperature: float) -> bool:
    """Each substitute for the candidate just closed draws a threshold. The one that is furthest below it is tried."""
    totals = state.totals[0]
    closed = state.candidates[closed_id]
    slack = MOVES.estimate_slack * totals.typical_cost
    substitute_count, dropping_loss = _list_substitutes(state, closed_id)
    best_id = as_int64(NONE)
    best_margin = MOVES.swapping_slack * totals.typical_cost
    best_penalty = 0.0
    max_loss = 0.0
    for substitute_id in state.listed[:substitute_count]:
        substitute = state.candidates[substitute_id]
        substitute.listed = False
        loss = dropping_loss + max(0.0, substitute.accumulation - substitute.gain) - substitute.extra_gain
        cutoff = closed.least_loss + MOVES.swapping_cutoff * temperature + best_margin + slack
        if substitute_id == closed_id or substitute.is_open or loss + freed_penalty > cutoff:
            continue
        row_penalty = freed_penalty + swapping_penalty(state.rows, state.terms, closed, substitute)
        closed.least_loss = min(closed.least_loss, loss + row_penalty)
        threshold = acceptance_threshold(state.random, temperature)
        if loss + row_penalty - threshold < best_margin:
            best_id = as_int64(substitute_id)
            best_margin = loss + row_penalty - threshold
            best_penalty = row_penalty
            max_loss = threshold
    if best_id == NONE:
        return False

    toggle(state, best_id)
    if estimated_loss(totals) + best_penalty >= max_loss + slack:
        return False
    if not _move_cars(state, max_loss):
        return False
    # What was last measured of each is now the best guess for the other.
    state.candidates[best_id].least_loss = 0.0
    closed.gain = state.candidates[best_id].gain
    return True


@inlined
def _list_substitutes(state: SearchState, closed_id: int) -> tuple[int, float]:
    """List the candidates that would win back some of what closing one has lost, with that as their `extra_gain`.

    Gives their number, and the loss of closing. In both, a stranded car counts with a high but finite cost.
    """
    totals = state.totals[0]
    listed_count = as_int64(0)
    loss = -state.candidates[closed_id].accumulation
    for change in state.label_changes[1 : totals.label_changes]:
        node = state.nodes[change.node]
        if change.candidate == NONE or change.label >= UNREACHABLE:
            continue
        label = min(node.label, change.label + MOVES.stranding_hours * totals.typical_hours)
        loss += node.own_cars * (label - change.label)
        if node.riders == 0:
            continue
        # A substitute starts here or, if the closed one did, at a stop that it passed and that an open leg reaches.
        first_leg = node.first_leg
        end_leg = first_leg + node.open_count if change.candidate == closed_id else first_leg
        for leg_id in range(first_leg - 1, end_leg):
            start_id = change.node
            hours_to_start = node.resorting
            if leg_id >= first_leg:
                leg = state.open_legs[leg_id]
                start_id = leg.target
                hours_to_start += state.priced_hours[leg.candidate] + state.nodes[start_id].resorting
                if start_id <= change.target:
                    continue
            legs = state.legs[state.nodes[start_id].first_leg : state.tree[start_id].end_leg]
            totals.work += len(legs)
            for leg in legs:
                cost = hours_to_start + state.priced_hours[leg.candidate] + state.nodes[leg.target].label
                if cost >= label:
                    continue
                substitute = state.candidates[leg.candidate]
                if not substitute.listed:
                    substitute.listed = True
                    substitute.extra_gain = 0.0
                    state.listed[listed_count] = leg.candidate
                    listed_count += 1
                substitute.extra_gain += node.cars * (label - max(cost, change.label))
    return listed_count, loss if totals.stranded_count > 0 else totals.estimate
