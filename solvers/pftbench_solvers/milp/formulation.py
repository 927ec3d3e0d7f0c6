"""The MILP: a path problem for each flow, a switch for each destination, and a row for each limit."""

import numpy as np

from pftbench import Problem
from pftbench_solvers.legs import TOLERANCE, Floats, Ints, flows_compete, leg_table, tracks_needed, uses_of
from pftbench_solvers.milp.matrix import MatrixBuilder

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
        # Where flows compete for nothing, shortest paths are whole without being told.
        self.ride = builder.columns(free.cars * free.hours, integer=flows_compete(problem))
        builder.offset = float(self.fixed.cars @ self.fixed.hours)

        self.candidates = np.union1d(free.candidate, self.fixed.candidate)
        self.slot = np.searchsorted(self.candidates, free.candidate)
        held = np.isin(self.candidates, self.fixed.candidate)
        self.switch = builder.columns(problem.candidates.accumulation[self.candidates], True, lower=held)

        self._chains()
        self._links()
        self.limit_rows = builder.rows(len(limits.capacity), upper=limits.capacity - self._fixed_load())
        self._car_limits()
        self._tracks()
        if strong:
            self._arrival_cuts()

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
            stations, real = len(problem.stations), free.cars > 0
            both = [t.candidate.astype(np.int64) * stations + problem.final_station[t.flow] for t in (free, self.fixed)]
            held = both[1][self.fixed.cars > 0]
            keys = np.union1d(both[0][real], held)
            self.choice = builder.columns(np.zeros(len(keys)), True, lower=np.isin(keys, held))
            self.choice_of_leg = self.choice[np.searchsorted(keys, both[0][real])]
            builder.at_most(self.choice, self.switch[np.searchsorted(self.candidates, keys // stations)])
            origin = problem.candidates.origin[keys // stations]
            nodes, node = np.unique(origin * stations + keys % stations, return_inverse=True)
            builder.add(builder.rows(len(nodes), upper=1)[node], self.choice, 1)
            gate[real] = self.choice_of_leg
        width = builder.column_count
        links, link = np.unique(free.flow * width + gate, return_inverse=True)
        rows = builder.rows(len(links), upper=0)
        builder.add(rows[link], self.ride, 1)
        builder.add(rows, links % width, -1)

    def _fixed_load(self) -> Floats:
        fixed, limits = self.fixed, self.problem.limits
        leg, row, per_car = uses_of(self.problem, fixed.candidate)
        load = np.bincount(row, fixed.cars[leg] * per_car, len(limits.capacity)).astype(float)
        row = limits.resort_row[self.problem.candidates.end[fixed.candidate]]
        counted = fixed.resorted & (row >= 0)
        return load + np.bincount(row[counted], fixed.cars[counted], len(load))

    def _car_limits(self) -> None:
        free = self.free
        leg, row, per_car = uses_of(self.problem, free.candidate)
        self.builder.add(self.limit_rows[row], self.ride[leg], free.cars[leg] * per_car)
        row = self.problem.limits.resort_row[self.problem.candidates.end[free.candidate]]
        counted = free.resorted & (row >= 0)
        self.builder.add(self.limit_rows[row[counted]], self.ride[counted], free.cars[counted])

    def _arrival_cuts(self) -> None:
        """A destination brings a station no more cars to re-sort than it can take, and only if it is formed."""
        free, builder, limits = self.free, self.builder, self.problem.limits
        spare = np.append(limits.capacity - self._fixed_load(), np.inf)
        room = spare[limits.resort_row[self.problem.candidates.end[self.candidates]]]
        tight = np.bincount(self.slot, free.cars * free.resorted, len(room)) > room
        rows = np.full(len(room), -1)
        rows[tight] = builder.rows(int(tight.sum()), upper=0)
        builder.add(rows[tight], self.switch[tight], -room[tight])
        counted = free.resorted & tight[self.slot]
        builder.add(rows[self.slot][counted], self.ride[counted], free.cars[counted])

    def _tracks(self) -> None:
        """A track for each formed destination, and further ones where its cars need them."""
        builder, limits = self.builder, self.problem.limits
        origin = self.problem.candidates.origin[self.candidates]
        row, self.per_track = limits.track_row[origin], limits.cars_per_track[origin]
        builder.add(self.limit_rows[row[row >= 0]], self.switch[row >= 0], 1)
        fixed_slot = np.searchsorted(self.candidates, self.fixed.candidate)
        self.fixed_cars = np.bincount(fixed_slot, self.fixed.cars, len(row))
        most = tracks_needed(self.fixed_cars + np.bincount(self.slot, self.free.cars, len(row)), self.per_track)
        self.filling = filling = np.flatnonzero((row >= 0) & (most > 1))
        self.further = builder.columns(np.zeros(len(filling)), True, upper=most[filling] - 1)
        builder.add(self.limit_rows[row[filling]], self.further, 1)
        rows = np.full(len(row), -1)
        rows[filling] = builder.rows(len(filling), upper=TOLERANCE / 2 - self.fixed_cars[filling])
        builder.add(rows[filling], self.further, -self.per_track[filling])
        builder.add(rows[filling], self.switch[filling], -self.per_track[filling])
        counted = rows[self.slot] >= 0
        builder.add(rows[self.slot][counted], self.ride[counted], self.free.cars[counted])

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
        values[self.further] = tracks_needed(cars, self.per_track)[self.filling] - 1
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
