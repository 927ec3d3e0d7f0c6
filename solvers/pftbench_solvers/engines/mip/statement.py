"""The MILP, stated once: each family of columns and rows, with its name and what its members stand for.

docs/researchers/milp.md gives the families in formulas, under the same names.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.typing import ArrayLike

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Flags, Floats, Ints, further_track_rows, leg_table, loads_of_legs
from pftbench_solvers.engines.mip.load_rows import reachable_minimum
from pftbench_solvers.engines.mip.matrix import MatrixBuilder

NO_LEGS: Ints = np.zeros(0, np.int64)


class Subscript(Enum):
    """The things of a `Problem` that a family can be indexed by."""

    LEG = auto()
    FLOW = auto()
    STOP = auto()
    CANDIDATE = auto()
    STATION = auto()
    LIMIT = auto()


# For each subscript of a family, the value that it has for each member.
Index = Sequence[tuple[Subscript, Ints]]


@dataclass(frozen=True)
class Family:
    """Columns or rows of one kind. `numbers` are their places in the matrix."""

    numbers: Ints
    index: Index


class Statement:
    """The program over `legs`, while the flows of `fixed` stay on those chains.

    It begins with the objective, and with the columns `ride`, `form` and `choose`. A subclass adds the families that
    it needs, in the order that it wants.

    `candidates` are sorted, and include those of all these legs. Arrays by destination, such as `form`, follow them,
    and `slot` is the place among them of each free leg's candidate. Arrays by leg, such as `ride`, follow `free`.
    """

    def __init__(self, problem: Problem, legs: Ints, fixed: Ints, candidates: Ints, *, whole_rides: bool) -> None:
        self.problem = problem
        self.free = leg_table(problem, legs)
        self.fixed = leg_table(problem, fixed)
        self.candidates = candidates
        self.slot = np.searchsorted(candidates, self.free.candidate)
        self.builder = MatrixBuilder()
        self.column_families: dict[str, Family] = {}
        self.row_families: dict[str, Family] = {}

        self._has_fixed_flow = np.isin(candidates, self.fixed.candidate)
        self._fixed_cars = np.bincount(
            np.searchsorted(candidates, self.fixed.candidate), self.fixed.cars, len(candidates)
        )
        _, limit, load = loads_of_legs(problem, self.fixed)
        self._fixed_load = np.bincount(limit, load, len(problem.limits.names))
        # The cars on each destination if every flow rode it, on each of its routes.
        self._max_cars = self._fixed_cars + np.bincount(self.slot, self.free.cars, len(candidates))

        self.builder.offset = float(self.fixed.cars @ self.fixed.hours)
        self.ride = self._add_columns(
            "ride", [(Subscript.LEG, legs)], cost=self.free.cars * self.free.hours, integer=whole_rides
        )
        self.form = self._add_columns(
            "form",
            [(Subscript.CANDIDATE, candidates)],
            cost=problem.candidates.accumulation[candidates],
            lower=self._has_fixed_flow,
        )
        self._add_choice_columns()

    def _add_choice_columns(self) -> None:
        """Under the merge rule, a column says that the cars for a final station leave in a certain destination."""
        problem = self.problem
        station_count = len(problem.stations)

        def choices_of(candidate: Ints, flow: Ints) -> Ints:
            return candidate.astype(np.int64) * station_count + problem.final_station[flow]

        # The rule binds no flow of 0 cars.
        self._merging = (self.free.cars > 0) & problem.merge_by_destination
        fixed_merging = (self.fixed.cars > 0) & problem.merge_by_destination
        free_choices = choices_of(self.free.candidate[self._merging], self.free.flow[self._merging])
        fixed_choices = choices_of(self.fixed.candidate[fixed_merging], self.fixed.flow[fixed_merging])
        choices = np.union1d(free_choices, fixed_choices)
        self._choice_candidate, self._choice_final = np.divmod(choices, station_count)
        self._choice_index = [(Subscript.STATION, self._choice_final), (Subscript.CANDIDATE, self._choice_candidate)]
        self.choose = self._add_columns("choose", self._choice_index, lower=np.isin(choices, fixed_choices))
        # For each merging leg, its place in `choose`.
        self._choice_of_leg = np.searchsorted(choices, free_choices)

    def _add_further_track_columns(self, filling: Flags, max_tracks: Floats) -> None:
        """A column counts the tracks after the first, for each `filling` destination. It must have a row of tracks."""
        self.filling = filling
        self.further_tracks = self._add_columns(
            "further_tracks", [(Subscript.CANDIDATE, self.candidates[filling])], upper=max_tracks[filling]
        )

    def _add_chain_rows(self, flows: Ints) -> None:
        """One leg leaves the origin of each of these sorted flows, and one leaves wherever one arrives."""
        free = self.free
        starting = free.first == 0
        rows = self._add_rows("depart", [(Subscript.FLOW, flows)], lower=1, upper=1)
        self.builder.add_entries(rows[np.searchsorted(flows, free.flow[starting])], self.ride[starting], 1)

        first_stop = self.problem.routes.first_stop[free.route]
        left_stops = (first_stop + free.first)[~starting]
        reached_stops = (first_stop + free.last)[free.resorted]
        stops = np.union1d(left_stops, reached_stops)
        rows = self._add_rows("conserve", [(Subscript.STOP, stops)], lower=0, upper=0)
        self.builder.add_entries(rows[np.searchsorted(stops, left_stops)], self.ride[~starting], 1)
        self.builder.add_entries(rows[np.searchsorted(stops, reached_stops)], self.ride[free.resorted], -1)

    def _add_resorting_rows(self) -> None:
        """A flow with a cap rides at most so many legs after which it is re-sorted."""
        free = self.free
        counted = free.resorted & self.problem.is_capped[free.flow]
        flows, row_of_leg = np.unique(free.flow[counted], return_inverse=True)
        rows = self._add_rows("max_resortings", [(Subscript.FLOW, flows)], upper=self.problem.max_resortings[flows])
        self.builder.add_entries(rows[row_of_leg], self.ride[counted], 1)

    def _add_link_rows(self, legs: Flags) -> None:
        """These legs are ridden only if their destination is formed."""
        self._allow_rides_by("link", legs, self.form, self.slot[legs], self.candidates)

    def _add_merge_rows(self) -> None:
        """A leg is ridden only if its destination is the one chosen for the flow's final station."""
        self._allow_rides_by("merge", self._merging, self.choose, self._choice_of_leg, self._choice_candidate)

    def _allow_rides_by(self, name: str, legs: Flags, columns: Ints, place: Ints, candidates: Ints) -> None:
        """ride ≤ columns[place] for each of these legs. `candidates` are those that the columns are about.

        A chain rides a destination at most once, so a flow's legs on it, by whatever route, share one row.
        """
        width = max(1, len(columns))
        pairs, pair_of_leg = np.unique(self.free.flow[legs].astype(np.int64) * width + place, return_inverse=True)
        flow, place_of_pair = np.divmod(pairs, width)
        rows = self._add_rows(name, [(Subscript.FLOW, flow), (Subscript.CANDIDATE, candidates[place_of_pair])], upper=0)
        self.builder.add_entries(rows[pair_of_leg], self.ride[legs], 1)
        self.builder.add_entries(rows, columns[place_of_pair], -1)

    def _add_choice_rows(self) -> None:
        """Only a formed destination is chosen, and a station chooses at most one for each final station."""
        rows = self._add_rows("choose_formed", self._choice_index, upper=0)
        self.builder.add_entries(rows, self.choose, 1)
        self.builder.add_entries(rows, self._form_of(self._choice_candidate), -1)

        station_count = len(self.problem.stations)
        origin = self.problem.candidates.origin[self._choice_candidate].astype(np.int64)
        pairs, pair_of_choice = np.unique(origin * station_count + self._choice_final, return_inverse=True)
        station, final = np.divmod(pairs, station_count)
        rows = self._add_rows("choose_one", [(Subscript.STATION, final), (Subscript.STATION, station)], upper=1)
        self.builder.add_entries(rows[pair_of_choice], self.choose, 1)

    def _add_limit_rows(self) -> Ints:
        """Each limit bounds the load of the legs ridden, the destinations formed and their further tracks."""
        limits = self.problem.limits
        every_limit = np.arange(len(limits.names))
        rows = self._add_rows("limit", [(Subscript.LIMIT, every_limit)], upper=limits.max_load - self._fixed_load)
        self.builder.mark_load_rows(rows)

        position, limit, load = loads_of_legs(self.problem, self.free)
        self.builder.add_entries(rows[limit], self.ride[position], load)
        slot, limit, load = limits.formed.of(self.candidates)
        self.builder.add_entries(rows[limit], self.form[slot], load)
        limit = further_track_rows(self.problem)[self.candidates[self.filling]]
        self.builder.add_entries(rows[limit], self.further_tracks, 1)
        return rows

    def _add_use_rows(self, name: str, destinations: Flags) -> None:
        """These destinations are formed only if some flow rides them."""
        self._add_destination_rows(name, destinations, form=1.0, ride=-1.0, upper=0.0)

    def _add_track_rows(self) -> None:
        """A destination's cars fit on its tracks: cars ≤ cars_per_track · (form + further_tracks) + the tolerance."""
        limits = self.problem.limits
        origin = self.problem.candidates.origin[self.candidates]
        cars_per_track = limits.cars_per_track[origin]
        tolerance = limits.first_track_cars[origin] - cars_per_track
        rows = self._add_destination_rows(
            "fill_tracks", self.filling, form=-cars_per_track, ride=self.free.cars, upper=tolerance - self._fixed_cars
        )
        self.builder.add_entries(rows, self.further_tracks, -cars_per_track[self.filling])
        self.builder.mark_load_rows(rows)

    def _add_minimum_volume_rows(self, *, cap_flows: bool) -> Ints:
        """minimum · form ≤ cars, for each destination that has a minimum volume.

        With `cap_flows`, no flow counts for more than the minimum. That tightens the relaxation and admits the same
        plans: a flow is never split, so one that is capped meets the minimum alone.
        """
        minimum = self.problem.candidates.least_cars[self.candidates]
        self.has_minimum = minimum > 0
        for slot, cars in grouped(self.free.cars, self.slot, np.flatnonzero(self.has_minimum)):
            minimum[slot] = reachable_minimum(np.append(cars, self._fixed_cars[slot]), minimum[slot])
        counted_cars = np.minimum(self.free.cars, minimum[self.slot]) if cap_flows else self.free.cars
        rows = self._add_destination_rows(
            "min_cars", self.has_minimum, form=minimum, ride=-counted_cars, upper=self._fixed_cars
        )
        self.builder.mark_load_rows(rows)
        return rows

    def _add_destination_rows(
        self, name: str, destinations: Flags, *, form: ArrayLike, ride: ArrayLike, upper: ArrayLike
    ) -> Ints:
        """A row for each of these destinations, with a coefficient on its `form` and on the `ride` of each leg on it.

        `form` and `upper` are by destination, and `ride` by leg; or each is one value for all.
        """
        form = np.broadcast_to(form, len(self.candidates))
        upper = np.broadcast_to(upper, len(self.candidates))
        ride = np.broadcast_to(ride, len(self.free))
        rows = self._add_rows(name, [(Subscript.CANDIDATE, self.candidates[destinations])], upper=upper[destinations])
        self.builder.add_entries(rows, self.form[destinations], form[destinations])
        row_of_slot = np.full(len(self.candidates), -1)
        row_of_slot[destinations] = rows
        legs = destinations[self.slot]
        self.builder.add_entries(row_of_slot[self.slot[legs]], self.ride[legs], ride[legs])
        return rows

    def _form_of(self, candidates: Ints) -> Ints:
        return self.form[np.searchsorted(self.candidates, candidates)]

    def _add_columns(
        self,
        name: str,
        index: Index,
        *,
        cost: ArrayLike = 0.0,
        integer: bool = True,
        lower: ArrayLike = 0,
        upper: ArrayLike = 1,
    ) -> Ints:
        costs = np.broadcast_to(cost, _member_count(index))
        columns = self.builder.add_columns(costs, integer=integer, lower=lower, upper=upper)
        self.column_families[name] = Family(columns, index)
        return columns

    def _add_rows(self, name: str, index: Index, *, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Ints:
        rows = self.builder.add_rows(_member_count(index), lower=lower, upper=upper)
        self.row_families[name] = Family(rows, index)
        return rows


def _member_count(index: Index) -> int:
    _, values = index[0]
    return len(values)


def grouped(values: Floats, group_of_value: Ints, groups: Ints) -> Iterator[tuple[int, Floats]]:
    """Each of these groups with its values."""
    if not len(groups):
        return
    order = np.argsort(group_of_value, kind="stable")
    starts = np.searchsorted(group_of_value[order], groups, side="left")
    ends = np.searchsorted(group_of_value[order], groups, side="right")
    for group, start, end in zip(groups.tolist(), starts.tolist(), ends.tolist(), strict=True):
        yield group, values[order[start:end]]
