"""The MILP as the solvers get it, plain or with cuts, and the way between its columns and a plan's legs."""

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import (
    Flags,
    Floats,
    Ints,
    flow_of_legs,
    flows_compete,
    further_track_rows,
    further_tracks,
    loads_of_legs,
)
from pftbench_solvers.engines.kernels.resortings import has_caps
from pftbench_solvers.engines.mip.load_rows import safe_limit
from pftbench_solvers.engines.mip.reductions import room_for_cars
from pftbench_solvers.engines.mip.statement import NO_LEGS, Statement, Subscript, grouped

# A smaller value of `ride` is a MILP solver's way to write 0.
MIN_SHARE = 1e-4


class Formulation(Statement):
    """The program over `legs`, while the flows of `fixed` stay on those chains. If `strong`, it has cuts.

    Only with every leg that an optimal plan may need is its bound a bound for the instance.
    """

    def __init__(self, problem: Problem, legs: Ints, fixed: Ints = NO_LEGS, strong: bool = False) -> None:
        candidates = np.union1d(problem.leg_candidate[legs], problem.leg_candidate[fixed])
        # Where flows compete for nothing, a whole `form` leaves each a shortest-path problem, whose optimum is whole.
        # A cap spoils that: half of a flow could be re-sorted too often, and the other half less.
        whole_rides = flows_compete(problem) or has_caps(problem)
        super().__init__(problem, legs, fixed, candidates, whole_rides=whole_rides)
        max_tracks = further_tracks(problem, candidates, self._max_cars)
        has_track_limit = further_track_rows(problem)[candidates] >= 0
        self._add_further_track_columns(has_track_limit & (max_tracks > 0), max_tracks)

        self._add_chain_rows(np.unique(self.free.flow))
        self._add_resorting_rows()
        self._add_choice_rows()
        self._add_merge_rows()
        # For the merging legs, ride ≤ choose ≤ form implies the link.
        self._add_link_rows(~self._merging)
        self.limit_rows = self._add_limit_rows()
        self._add_use_rows("rewarded_used", self._rewarded() & ~self._has_fixed_flow)
        self._add_track_rows()
        if strong:
            self._add_track_cuts(max_tracks)
        self.volume_rows = self._add_minimum_volume_rows(cap_flows=strong)
        if strong:
            self._add_variable_upper_bounds()

    def _rewarded(self) -> Flags:
        """The destinations whose forming eases some limit.

        A plan is read from the legs, so these must not be formed unless some flow, if only one of 0 cars, rides them.
        """
        slot, _, load = self.problem.limits.formed.of(self.candidates)
        rewarded = np.zeros(len(self.candidates), dtype=bool)
        rewarded[slot[load < 0]] = True
        return rewarded

    def _add_track_cuts(self, max_tracks: Floats) -> None:
        # A flow that needs k tracks alone fills k − 1 and begins another, so these add up to the further ones.
        filled = further_tracks(self.problem, self.free.candidate, self.free.cars)
        rows = self._add_destination_rows("filled_tracks", self.filling, form=0.0, ride=filled, upper=0.0)
        self.builder.add_entries(rows, self.further_tracks, -1)
        # A destination that is not formed has no cars, and further tracks never help a row, so it may take none.
        rows = self._add_destination_rows("tracks_if_formed", self.filling, form=-max_tracks, ride=0.0, upper=0.0)
        self.builder.add_entries(rows, self.further_tracks, 1)

    def _add_variable_upper_bounds(self) -> None:
        """Cuts: the cars of one destination load a limit by no more than its room, and only if it is formed.

        They hold because cars put no negative load on any limit. They are added where the room could be exceeded.
        """
        room = room_for_cars(self.problem) - self._fixed_load
        position, limit, load = loads_of_legs(self.problem, self.free)
        width = max(1, len(self.candidates))
        pairs, pair_of_load = np.unique(limit.astype(np.int64) * width + self.slot[position], return_inverse=True)
        limit_of_pair, slot_of_pair = np.divmod(pairs, width)
        full_load = np.bincount(pair_of_load, load, len(pairs))

        # The room becomes a coefficient, so it is made safe from the MILP solver's tolerance, as a limit would be.
        needed = full_load > room[limit_of_pair]
        for number, loads in grouped(load, limit, np.unique(limit_of_pair[needed])):
            room[number] = safe_limit(loads, room[number]).value
        needed &= full_load > room[limit_of_pair]

        limits = limit_of_pair[needed]
        slots = slot_of_pair[needed]
        index = [(Subscript.LIMIT, limits), (Subscript.CANDIDATE, self.candidates[slots])]
        rows = self._add_rows("load_if_formed", index, upper=0)
        self.builder.add_entries(rows, self.form[slots], -room[limits])
        row_of_pair = np.full(len(pairs), -1)
        row_of_pair[needed] = rows
        counted = needed[pair_of_load]
        self.builder.add_entries(row_of_pair[pair_of_load[counted]], self.ride[position[counted]], load[counted])

    def values_of(self, legs: Ints) -> Floats | None:
        """Every column's value for a solution, or None if this program lacks one of its legs."""
        ridden = np.isin(self.free.leg, legs)
        of_free_flows = np.isin(flow_of_legs(self.problem, legs), self.free.flow)
        if ridden.sum() != of_free_flows.sum():
            return None
        values = np.zeros(self.builder.column_count)
        values[self.ride[ridden]] = 1
        values[self.form[self.slot[ridden]]] = 1
        values[self.choose[self._choice_of_leg[ridden[self._merging]]]] = 1
        cars = self._fixed_cars + np.bincount(self.slot[ridden], self.free.cars[ridden], len(self.candidates))
        values[self.further_tracks] = further_tracks(self.problem, self.candidates, cars)[self.filling]
        return values

    def legs_of(self, values: Floats) -> Ints:
        """The free flows' chains. Where equal chains share a flow, it takes the one with the largest share."""
        shares = values[self.ride]
        used = np.flatnonzero(shares > MIN_SHARE)
        if (shares[used] > 0.5).all():
            return self.free.leg[used]
        return self._follow_last(used[np.argsort(shares[used], kind="stable")])

    def _follow_last(self, positions: Ints) -> Ints:
        """A chain for each flow from these free legs. Of those that leave one place, it takes the last listed."""
        free = self.free
        first_stop = self.problem.routes.first_stop[free.route]
        leaving_origin = {}
        leaving_stop = {}
        for position in positions.tolist():
            if free.first[position] == 0:
                leaving_origin[free.flow[position]] = position
            else:
                leaving_stop[first_stop[position] + free.first[position]] = position
        chosen = []
        for position in leaving_origin.values():
            chosen.append(position)
            while free.resorted[position]:
                position = leaving_stop[first_stop[position] + free.last[position]]
                chosen.append(position)
        return np.sort(free.leg[chosen])
