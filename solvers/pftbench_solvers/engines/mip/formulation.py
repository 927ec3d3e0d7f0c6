"""The MILP: a path problem for each flow, a switch for each destination, and a row for each limit."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import (
    Floats,
    Ints,
    flows_compete,
    further_track_rows,
    further_tracks,
    leg_table,
    loads_of_legs,
)
from pftbench_solvers.engines.mip.load_rows import reachable_minimum, safe_limit
from pftbench_solvers.engines.mip.matrix import MatrixBuilder
from pftbench_solvers.engines.mip.reductions import room_for_cars

NO_LEGS: Ints = np.zeros(0, np.int64)


class Formulation:
    """The program over `legs`, while the flows of `fixed` stay on those chains.

    Only with every leg that an optimal plan may need is its bound a bound for the instance.
    """

    def __init__(self, problem: Problem, legs: Ints, fixed: Ints = NO_LEGS, strong: bool = False) -> None:
        self.problem = problem
        self.free, self.fixed = leg_table(problem, legs), leg_table(problem, fixed)
        self.builder = builder = MatrixBuilder()
        limits, free = problem.limits, self.free
        # Where flows compete for nothing, whole switches leave a shortest path for each flow, whose optimum is whole.
        self.ride = builder.columns(free.cars * free.hours, integer=flows_compete(problem))
        builder.offset = float(self.fixed.cars @ self.fixed.hours)

        self.candidates = np.union1d(free.candidate, self.fixed.candidate)
        self.slot = np.searchsorted(self.candidates, free.candidate)
        held = np.isin(self.candidates, self.fixed.candidate)
        self.switch = builder.columns(problem.candidates.accumulation[self.candidates], True, lower=held)

        self._chains()
        self._links()
        fixed_slot = np.searchsorted(self.candidates, self.fixed.candidate)
        self.fixed_cars = np.bincount(fixed_slot, self.fixed.cars, len(self.candidates))
        _, row, load = loads_of_legs(problem, self.fixed)
        self._fixed_load = np.bincount(row, load, len(limits.names))
        self.limit_rows = builder.rows(len(limits.names), upper=limits.max_load - self._fixed_load)
        builder.mark_load_rows(self.limit_rows)
        self._limits(held)
        self._whole_tracks(strong)
        self._minimum_volumes(strong)
        if strong:
            self._variable_upper_bounds()

    def _chains(self) -> None:
        """One leg leaves each flow's origin, and one leaves wherever one arrives."""
        free, builder = self.free, self.builder
        starting = free.first == 0
        flows, flow = np.unique(free.flow, return_inverse=True)
        builder.add(builder.rows(len(flows), 1, 1)[flow[starting]], self.ride[starting], 1)
        first_stop = self.problem.routes.first_stop[free.route]
        leaving, arriving = (first_stop + free.first)[~starting], (first_stop + free.last)[free.resorted]
        stops = np.union1d(leaving, arriving)
        rows = builder.rows(len(stops), 0, 0)
        builder.add(rows[np.searchsorted(stops, leaving)], self.ride[~starting], 1)
        builder.add(rows[np.searchsorted(stops, arriving)], self.ride[free.resorted], -1)

    def _links(self) -> None:
        """A flow rides only a formed destination; under the merge rule, only the one chosen for its final."""
        free, builder, problem = self.free, self.builder, self.problem
        gate = self.switch[self.slot]
        self.choice = self.choice_of_leg = NO_LEGS
        if problem.merge_by_destination:
            self._merge_rule()
            gate[free.cars > 0] = self.choice_of_leg
        # A chain rides a candidate at most once, so a flow's legs on it, by whatever route, share one row.
        width = builder.column_count
        links, link = np.unique(free.flow * width + gate, return_inverse=True)
        rows = builder.rows(len(links), upper=0)
        builder.add(rows[link], self.ride, 1)
        builder.add(rows, links % width, -1)

    def _merge_rule(self) -> None:
        """A choice for each destination and final station; a station makes at most one for each final station."""
        free, builder, problem = self.free, self.builder, self.problem
        stations = len(problem.stations)
        own, held = (
            (table.candidate.astype(np.int64) * stations + problem.final_station[table.flow])[table.cars > 0]
            for table in (free, self.fixed)
        )
        keys = np.union1d(own, held)
        self.choice = builder.columns(np.zeros(len(keys)), True, lower=np.isin(keys, held))
        self.choice_of_leg = self.choice[np.searchsorted(keys, own)]
        builder.at_most(self.choice, self.switch[np.searchsorted(self.candidates, keys // stations)])
        origin = problem.candidates.origin[keys // stations].astype(np.int64)
        nodes, node = np.unique(origin * stations + keys % stations, return_inverse=True)
        builder.add(builder.rows(len(nodes), upper=1)[node], self.choice, 1)

    def _limits(self, held: np.ndarray) -> None:
        builder = self.builder
        position, row, load = loads_of_legs(self.problem, self.free)
        builder.add(self.limit_rows[row], self.ride[position], load)
        slot, row, value = self.problem.limits.formed.of(self.candidates)
        builder.add(self.limit_rows[row], self.switch[slot], value)
        # A switch that a row rewards must not be on unless some flow, if only one of 0 cars, rides the destination.
        rewarded = np.isin(np.arange(len(self.candidates)), slot[value < 0]) & ~held
        self._add_for_each(rewarded, switch=1.0, ride=-1.0, upper=0.0)

    def _add_for_each(self, chosen: np.ndarray, switch: Any, ride: Any, upper: Any) -> Ints:
        """A row for each chosen destination, with a coefficient on its switch and on each leg that rides it."""
        builder, rows = self.builder, np.full(len(chosen), -1)
        rows[chosen] = builder.rows(int(chosen.sum()), upper=np.broadcast_to(upper, len(chosen))[chosen])
        builder.add(rows[chosen], self.switch[chosen], np.broadcast_to(switch, len(chosen))[chosen])
        riding = chosen[self.slot]
        builder.add(rows[self.slot][riding], self.ride[riding], np.broadcast_to(ride, len(riding))[riding])
        return rows[chosen]

    def _whole_tracks(self, strong: bool) -> None:
        """Further tracks for a destination whose cars may not fit on its first."""
        builder, problem = self.builder, self.problem
        row = further_track_rows(problem)[self.candidates]
        origin = problem.candidates.origin[self.candidates]
        per_track = problem.limits.cars_per_track[origin]
        most_cars = self.fixed_cars + np.bincount(self.slot, self.free.cars, len(row))
        most = further_tracks(problem, self.candidates, most_cars)
        self.filling = filling = (row >= 0) & (most > 0)
        self.further = builder.columns(np.zeros(int(filling.sum())), True, upper=most[filling])
        builder.add(self.limit_rows[row[filling]], self.further, 1)
        overfill = problem.limits.first_track_cars[origin] - per_track
        rows = self._add_for_each(filling, -per_track, self.free.cars, upper=overfill - self.fixed_cars)
        builder.add(rows, self.further, -per_track[filling])
        builder.mark_load_rows(rows)
        if not strong:
            return
        # Cut: a flow that needs k tracks alone fills k − 1 and begins another, so these add up to the further ones.
        filled = further_tracks(problem, self.free.candidate, self.free.cars)
        builder.add(self._add_for_each(filling, switch=0.0, ride=filled, upper=0.0), self.further, -1)
        # A destination that is not formed has no cars, and further tracks never help a row, so it may take none.
        builder.add(self._add_for_each(filling, switch=-most, ride=0.0, upper=0.0), self.further, 1)

    def _minimum_volumes(self, strong: bool) -> None:
        """minimum · switch ≤ cars. A flow that meets the minimum alone may count as just that many cars."""
        minimum = self.problem.candidates.least_cars[self.candidates]
        self.has_minimum = minimum > 0
        for slot, cars in _grouped(self.free.cars, self.slot, np.flatnonzero(self.has_minimum)):
            minimum[slot] = reachable_minimum(np.append(cars, self.fixed_cars[slot]), minimum[slot])
        cars = np.minimum(self.free.cars, minimum[self.slot]) if strong else self.free.cars
        self.volume_rows = self._add_for_each(self.has_minimum, minimum, -cars, upper=self.fixed_cars)
        self.builder.mark_load_rows(self.volume_rows)

    def _variable_upper_bounds(self) -> None:
        """Cuts: the cars of one destination load a row by no more than its room, and only if it is formed.

        They hold because cars put no negative load on any row. They are added where the room could be exceeded.
        """
        builder, count = self.builder, len(self.candidates)
        room = room_for_cars(self.problem) - self._fixed_load
        position, row, load = loads_of_legs(self.problem, self.free)
        pairs, pair = np.unique(row.astype(np.int64) * count + self.slot[position], return_inverse=True)
        tight = np.bincount(pair, load, len(pairs)) > room[pairs // count]
        for limit, loads in _grouped(load, row, np.unique(pairs[tight] // count)):
            room[limit] = safe_limit(loads, room[limit]).value
        tight &= np.bincount(pair, load, len(pairs)) > room[pairs // count]
        rows = np.full(len(pairs), -1)
        rows[tight] = builder.rows(int(tight.sum()), upper=0)
        builder.add(rows[tight], self.switch[pairs[tight] % count], -room[pairs[tight] // count])
        counted = tight[pair]
        builder.add(rows[pair[counted]], self.ride[position[counted]], load[counted])

    def values_of(self, legs: Ints) -> Floats | None:
        """Every column's value for a solution, or None if this program lacks one of its legs."""
        ridden = np.isin(self.free.leg, legs)
        theirs = np.isin(self.problem.routes.flow[self.problem.locate(legs)[0]], self.free.flow)
        if ridden.sum() != theirs.sum():
            return None
        values = np.zeros(self.builder.column_count)
        values[self.ride[ridden]] = values[self.switch[self.slot[ridden]]] = 1
        if len(self.choice):
            values[self.choice_of_leg[ridden[self.free.cars > 0]]] = 1
        cars = self.fixed_cars + np.bincount(self.slot[ridden], self.free.cars[ridden], len(self.switch))
        values[self.further] = further_tracks(self.problem, self.candidates, cars)[self.filling]
        return values

    def legs_of(self, values: Floats) -> Ints:
        """The free flows' chains. Where equal chains share a flow, it takes the one with the largest share."""
        free, shares = self.free, values[self.ride]
        used = np.flatnonzero(shares > 1e-4)
        if (shares[used] > 0.5).all():
            return free.leg[used]
        first_stop = self.problem.routes.first_stop[free.route]
        starts, onward = {}, {}
        for k in used[np.argsort(shares[used], kind="stable")].tolist():
            if free.first[k]:
                onward[first_stop[k] + free.first[k]] = k
            else:
                starts[free.flow[k]] = k
        chosen = list(starts.values())
        for k in chosen:
            if free.resorted[k]:
                chosen.append(onward[first_stop[k] + free.last[k]])
        return np.sort(free.leg[chosen])


def _grouped(values: Floats, group: Ints, chosen: Ints) -> Iterator[tuple[int, Floats]]:
    """Each chosen group with its values."""
    if not len(chosen):
        return
    order = np.argsort(group, kind="stable")
    starts = np.searchsorted(group[order], chosen, side="left")
    ends = np.searchsorted(group[order], chosen, side="right")
    for number, start, end in zip(chosen.tolist(), starts.tolist(), ends.tolist(), strict=True):
        yield number, values[order[start:end]]
