"""Lay a problem out as the state of a search."""

from collections.abc import Callable

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Floats, Ints, further_track_rows
from pftbench_solvers.engines.kernels.random_numbers import random_state
from pftbench_solvers.engines.kernels.records import Records, filled
from pftbench_solvers.engines.kernels.scales import row_scales, typical_cars, typical_cost
from pftbench_solvers.engines.local_search.forest import Forest
from pftbench_solvers.engines.local_search.node_builder import build_nodes
from pftbench_solvers.engines.local_search.settings import MOVES, PENALTY
from pftbench_solvers.engines.local_search.state import (
    CANDIDATE,
    LABEL_CHANGE,
    LIFTED_BUNDLE,
    NONE,
    PATH_NODE,
    PLAN_CHANGE,
    ROW,
    STATION,
    TERM,
    TOTALS,
    SearchState,
)

# One toggle of a candidate changes each node's label at most once, and each fork's at most once for each of its routes.
# The list of an edit's label changes has room for so many toggles of that size.
_MAX_FULL_TOGGLES = 12


class _JoinedLists:
    """Lists of items by group, which are stored one after another in a single array."""

    def __init__(self) -> None:
        self._parts: list[Ints] = []

    def add(self, items: Ints, group_of_item: Ints, group_count: int) -> Ints:
        """Gives where each group begins in the array, and then where the last one ends."""
        offset = sum(len(part) for part in self._parts)
        self._parts.append(items[np.argsort(group_of_item, kind="stable")])
        group_sizes = np.bincount(group_of_item, minlength=group_count)
        return offset + np.cumsum([0, *group_sizes])

    def array(self) -> Ints:
        return np.concatenate(self._parts).astype(np.int32)


def build_state(
    problem: Problem, forest: Forest, rng: np.random.Generator, bundled: bool, checkpoint: Callable[[], None]
) -> SearchState:
    """An empty plan."""
    layout = build_nodes(problem, forest, bundled, checkpoint)
    candidates = _candidates(problem)
    candidates["first_ride"] = layout.first_ride[:-1]
    candidates["end_ride"] = layout.first_ride[1:]
    lists = _JoinedLists()
    stations = _stations(problem, layout.tree, lists)
    rows, merge_row = _with_merge_row(_limit_rows(problem, lists), layout.tree)
    rows = _with_volume_rows(rows, candidates)
    stop_count = len(forest.node_of_stop)
    max_stop_count = int(layout.routes["stop_count"].max())
    max_label_changes = _MAX_FULL_TOGGLES * (2 * len(layout.nodes) + 1)
    # An edit removes and reinserts a flow at most once. That is two changes of cars, and one for each leg and fork.
    # Bundles may fill as much again, and one that is begun just before that needs room too.
    max_flow_changes = stop_count + 3 * len(problem.cars) + 2 * max_stop_count + 3 * len(layout.nodes)
    merges_layers = problem.merge_by_destination and forest.layer_key is not None
    if merges_layers:  # All bundles of a stop are then begun at once.
        max_flow_changes += max_stop_count * (max_stop_count + 2)
    return SearchState(
        totals=filled(
            TOTALS,
            1,
            typical_cost=typical_cost(problem),
            typical_hours=typical_cost(problem) / typical_cars(problem),
            best_cost=np.inf,
            is_limited=len(rows) > 0,
            is_bundled=bundled,
            is_small=is_small(problem),
            has_rewards=problem.candidates.least_cars.any() or (problem.limits.formed.value < 0).any(),
            prices_riding=len(problem.limits.ridden.row) > 0 or (candidates["track_row"] != NONE).any(),
            merge_row=merge_row,
            merges_layers=merges_layers,
        ),
        nodes=layout.nodes,
        tree=layout.tree,
        legs=layout.legs,
        open_legs=layout.legs.copy(),
        rides=layout.rides,
        flows=layout.flows,
        routes=layout.routes,
        node_of_stop=forest.node_of_stop.astype(np.int32),
        problem_leg_candidate=problem.leg_candidate,
        candidates=candidates,
        priced_hours=problem.candidates.hours.copy(),
        terms=_terms(problem),
        rows=rows,
        stations=stations,
        lists=lists.array(),
        best_genes=np.zeros(len(layout.nodes), np.int32),
        label_changes=np.zeros(max_label_changes, LABEL_CHANGE),
        plan_changes=np.zeros(2 * max_flow_changes, PLAN_CHANGE),
        touched=np.zeros(len(candidates), np.int32),
        removed=np.zeros(len(problem.cars), np.int32),
        listed=np.zeros(len(candidates), np.int32),
        path=np.zeros(forest.depth.max() + 1, PATH_NODE),
        lifted=np.zeros(max_stop_count, LIFTED_BUNDLE),
        random=random_state(rng),
    )


def is_small(problem: Problem) -> bool:
    return len(problem.routes.stop_station) <= MOVES.max_stops_of_small_plan


def _terms(problem: Problem) -> Records:
    """`_stations` and `_candidates` count on this order of the three lists."""
    limits = problem.limits
    row = np.concatenate([limits.ridden.row, limits.resorted.row, limits.formed.row])
    value = np.concatenate([limits.ridden.value, limits.resorted.value, limits.formed.value])
    return filled(TERM, len(row), row=row, value=value)


def _candidates(problem: Problem) -> Records:
    candidates = problem.candidates
    limits = problem.limits
    first_formed = len(limits.ridden.row) + len(limits.resorted.row) + limits.formed.first
    track_row = further_track_rows(problem)
    return filled(
        CANDIDATE,
        len(candidates.span),
        accumulation=candidates.accumulation,
        gain=candidates.accumulation,
        hours=candidates.hours,
        origin=candidates.origin,
        end=candidates.end,
        first_ridden=limits.ridden.first[:-1],
        end_ridden=limits.ridden.first[1:],
        first_formed=first_formed[:-1],
        end_formed=first_formed[1:],
        least_cars=candidates.least_cars,
        first_track_cars=limits.first_track_cars[candidates.origin],
        cars_per_track=limits.cars_per_track[candidates.origin],
        track_row=track_row,
        track_discount=_track_discounts(problem, track_row),
        has_volume_rule=(track_row >= 0) | (candidates.least_cars > 0),
    )


def _track_discounts(problem: Problem, track_row: Ints) -> Floats:
    """The discounts never make an overloaded yard look valid.

    Only a destination with two tracks or more gets one. So a yard with n whole tracks allowed and n + e in use has at
    most (n + e) / 2 of them, each below 2 / (n + 1). For e ≥ 1 they add up to less than 0.9 e. Should n not be a whole
    number, there is no discount.
    """
    tracks = np.append(problem.limits.capacity, 0)[track_row]
    is_whole = tracks == np.floor(tracks)
    return np.where(is_whole, PENALTY.max_track_discount * 2 / (np.maximum(1, tracks) + 1), 0.0)


def _stations(problem: Problem, tree: Records, lists: _JoinedLists) -> Records:
    station_count = len(problem.stations)
    sorting_nodes = np.flatnonzero(tree["parent"] != NONE)
    first_node = lists.add(sorting_nodes, tree["station"][sorting_nodes], station_count)
    first_arrival = lists.add(np.arange(len(problem.cars)), problem.final_station, station_count)
    first_resorted = len(problem.limits.ridden.row) + problem.limits.resorted.first
    return filled(
        STATION,
        station_count,
        processing=problem.processing_hours,
        first_resorted=first_resorted[:-1],
        end_resorted=first_resorted[1:],
        first_node=first_node[:-1],
        end_node=first_node[1:],
        first_arrival=first_arrival[:-1],
        end_arrival=first_arrival[1:],
    )


def _limit_rows(problem: Problem, lists: _JoinedLists) -> Records:
    limits = problem.limits
    adds_load = limits.formed.value > 0
    first_member = lists.add(limits.formed.item[adds_load], limits.formed.row[adds_load], len(limits.names))
    return filled(
        ROW,
        len(limits.names),
        max_load=limits.max_load,
        scale=row_scales(problem),
        station=limits.station,
        first_member=first_member[:-1],
        end_member=first_member[1:],
    )


def _with_merge_row(rows: Records, tree: Records) -> tuple[Records, int]:
    """Add a row for the merge rule, and give its index or NONE."""
    # Shared nodes keep the merge rule by themselves, unless routes to one final station part, or stops have layers.
    if (tree["twin"] == np.arange(len(tree))).all():
        return rows, NONE
    return _with_rule_rows(rows, np.array([NONE]), PENALTY.merge_rule_scale), len(rows)


def _with_volume_rows(rows: Records, candidates: Records) -> Records:
    """Add a row for the minimum volumes at each station, and tell the candidates."""
    has_minimum = candidates["least_cars"] > 0
    stations, row_of_candidate = np.unique(candidates["origin"][has_minimum], return_inverse=True)
    candidates["volume_row"][has_minimum] = len(rows) + row_of_candidate
    return _with_rule_rows(rows, stations, scale=1.0)


def _with_rule_rows(rows: Records, stations: Ints, scale: float) -> Records:
    added = filled(ROW, len(stations), max_load=PENALTY.rule_tolerance, scale=scale, station=stations, is_rule=1)
    return np.append(rows, added).astype(ROW)
