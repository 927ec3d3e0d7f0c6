"""The method's working, step by step, as a textbook sets it out. Steps that hold a plan also give its `F`."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from pftbench import Phrase
from pftbench_solvers.engines.kernels.legs import TOLERANCE, Flags, Floats, Ints, flow_of_legs
from pftbench_solvers.engines.textbook import (
    CELL_DECIMALS,
    MAX_ROWS,
    DisplayNames,
    WorkingStep,
    comparison,
    figure,
    formula,
    largest_first,
    listed,
    product_test,
    rounds_shown,
)
from pftbench_solvers.tabular.formation import Adjustment, Formation

# With more stations passed, the table of N·t lists them in one column.
MAX_STATION_COLUMNS = 8
MAX_NAMES = 12
MAX_POOLS = 12


def _listed(names: Sequence[str]) -> str:
    return listed(names, MAX_NAMES)


def _cell(value: float) -> float:
    # Adding 0 turns −0 into 0.
    return round(float(value), CELL_DECIMALS) + 0.0


class TabularWorking:
    """The method tells it of each step when that is done. It is `complete` if the method came to its end."""

    def __init__(self, formation: Formation, names: DisplayNames) -> None:
        self._formation = formation
        self._problem = formation.problem
        self._names = names
        self._steps: list[WorkingStep] = []
        self._max_rounds = rounds_shown(self._problem)
        self._pool_rounds = 0
        self._adjustments = 0
        self._within_capacity = False
        self.complete = False

    def steps(self) -> list[WorkingStep]:
        if self.complete:
            return self._steps
        return [*self._steps, {"title": Phrase("The run was stopped early"), "lines": []}]

    def say(self, line: str) -> None:
        """Add a line to the last step."""
        self._steps[-1]["lines"].append(line)

    # Step 1

    def tabulate(self, through: Ints) -> None:
        flows = through[:MAX_ROWS].tolist()
        savings_by_flow = [dict(self._savings_by_station(flow)) for flow in flows]
        headings, cells_by_flow = _station_columns(savings_by_flow)
        rows = []
        for flow, savings, cells in zip(flows, savings_by_flow, cells_by_flow, strict=True):
            own = self._formation.own[flow]
            accumulation = _cell(self._formation.accumulation[own]) if own >= 0 else None
            cars = _cell(self._problem.cars[flow])
            rows.append([self._names.flow(flow), cars, *cells, _cell(sum(savings.values())), accumulation])
        columns = [Phrase("Flow"), Phrase("N, cars"), *headings, "N·Σt", "cm"]
        self._begin(Phrase("Step 1. The table of N·t"), columns=columns, rows=rows)
        self.say(Phrase("N·t is what a through flow saves by passing a station; cm is what its own destination costs."))
        self._say_if_cut(len(through), Phrase("through flows"))
        if (self._formation.accumulation != self._problem.candidates.accumulation).any():
            self.say(Phrase("A required destination is paid for in every plan, so its cm counts as 0."))

    def _savings_by_station(self, flow: int) -> list[tuple[str, float]]:
        """N·t at each station that a flow passes."""
        cars = self._problem.cars[flow]
        stations = self._problem.routes.stop_station[self._formation.inner_stops_of(flow)]
        return [(self._names.station(station), cars * self._formation.station_saving[station]) for station in stations]

    # Steps 2 and 3

    def own_destinations(self, through: Ints, with_own: Ints) -> None:
        step_2_lines: list[str] = []
        step_3_lines: list[str] = []
        for flow in through[:MAX_ROWS].tolist():
            if self._formation.own[flow] < 0:
                step_3_lines.append(Phrase("{flow} may not have its own destination.", flow=self._names.flow(flow)))
                continue
            barred = self._formation.never_resorted[self._formation.inner_stops_of(flow)]
            step_2_lines.append(self._step_2_line(flow, barred))
            if not barred.all():
                step_3_lines.append(self._step_3_line(flow, met=flow in with_own))
        self._begin_tests(Phrase("Step 2. Is N·min(t) ≥ cm?"), step_2_lines, len(through))
        self._begin_tests(Phrase("Step 3. Is N·Σt ≥ cm?"), step_3_lines, len(through))

    def _step_2_line(self, flow: int, barred: Flags) -> str:
        """`barred` says for each station that the flow passes whether it is never re-sorted there."""
        own = self._formation.own[flow]
        test = self._flow_test(flow, self._formation.least_saving_hours[own], met=bool(barred.all()))
        if barred.all():
            return Phrase("{test}, so it keeps its own destination for good.", test=test)
        if not barred.any():
            return formula("{test}.", test=test)
        stations = []
        for (station, saving), is_barred in zip(self._savings_by_station(flow), barred, strict=True):
            if is_barred:
                station_test = comparison(saving, self._formation.accumulation[own], met=True)
                stations.append(formula("{station} ({test})", station=station, test=station_test))
        return Phrase("{test}. It is never re-sorted at {stations}.", test=test, stations=_listed(stations))

    def _step_3_line(self, flow: int, met: bool) -> str:
        test = self._flow_test(flow, self._formation.saving_hours[self._formation.own[flow]], met=met)
        if met:
            return Phrase("{test}, so it gets its own destination for now.", test=test)
        return Phrase("{test}, so it remains.", test=test)

    def _flow_test(self, flow: int, hours: float, met: bool) -> str:
        accumulation = self._formation.accumulation[self._formation.own[flow]]
        test = product_test(self._problem.cars[flow], hours, accumulation, met=met)
        return formula("{flow}: {test}", flow=self._names.flow(flow), test=test)

    def _begin_tests(self, title: str, lines: list[str], flow_count: int) -> None:
        self._begin(title, lines=lines)
        if not lines:
            self.say(Phrase("There is no flow to test."))
        self._say_if_cut(flow_count, Phrase("through flows"))

    # Step 4

    def pools(self, saving: Floats, remaining: Flags) -> None:
        """A round begins, in which each candidate would have this saving with the `remaining` flows."""
        self._pool_rounds += 1
        if self._pool_rounds > self._max_rounds:
            return
        candidates = np.flatnonzero(np.isfinite(saving))
        rows = []
        for candidate in candidates[largest_first(saving[candidates], MAX_POOLS)].tolist():
            flows = self._formation.flows_containing(candidate)
            rows.append(self._destination_row(candidate, flows[remaining[flows]]))
        title = Phrase("Step 4. Pools of the remaining flows, round {number}", number=self._pool_rounds)
        self._begin(title, columns=_destination_columns(), rows=rows)
        if len(candidates) > MAX_POOLS:
            self.say(
                Phrase("The table shows the best {shown} of {count} pools.", shown=MAX_POOLS, count=len(candidates))
            )
        if not len(candidates):
            self.say(Phrase("There is nothing left to pool."))
        elif saving.max() < -TOLERANCE:
            self.say(Phrase("No pool pays for a destination."))

    def pooled(self, candidate: int, flows: Ints) -> None:
        if self._pool_rounds > self._max_rounds:
            return
        cars = self._problem.cars[flows].sum()
        hours = self._formation.saving_hours[candidate]
        test = product_test(cars, hours, self._formation.accumulation[candidate], met=True)
        name = self._names.candidate(candidate)
        self.say(Phrase("Open {name} for {flows}: {test}.", name=name, flows=self._flows(flows), test=test))

    def initial_plan(self, remaining: Ints) -> None:
        if self._pool_rounds > self._max_rounds:
            first = self._max_rounds + 1
            self.say(Phrase("Rounds {first} to {last} are not shown.", first=first, last=self._pool_rounds))
        lines: list[str] = []
        if len(remaining):
            flows = self._flows(remaining)
            lines.append(Phrase("The remaining flows join the destinations that exist: {flows}.", flows=flows))
        self._begin_plan(Phrase("Step 4. The initial plan"), lines)

    # Step 5

    def adjusted(self, adjustment: Adjustment) -> None:
        self._adjustments += 1
        if self._adjustments > self._max_rounds:
            return
        if self._within_capacity:
            self._begin(Phrase("Step 6. Within the capacity, adjustment {number}", number=self._adjustments))
        else:
            self._begin(Phrase("Step 5. Adjustment {number}", number=self._adjustments))
        flows = np.unique(flow_of_legs(self._problem, adjustment.old))
        for flow in flows[:MAX_NAMES].tolist():
            self.say(self._move_line(flow, adjustment))
        if len(flows) > MAX_NAMES:
            self.say(Phrase("{count} more flows move.", count=len(flows) - MAX_NAMES))
        self._say_gain(adjustment)
        self._begin_plan(Phrase("The plan after adjustment {number}", number=self._adjustments))

    def _move_line(self, flow: int, adjustment: Adjustment) -> str:
        cars = self._problem.cars[flow]
        old = self._chain_of(flow, adjustment.old)
        new = self._chain_of(flow, adjustment.new)
        before = self._formation.saving_hours[old].sum()
        after = self._formation.saving_hours[new].sum()
        return Phrase(
            "{flow} rides {new} in place of {old}: {cars} × ({after} − {before}) = {saving}.",
            flow=self._names.flow(flow),
            new=" + ".join(map(self._names.candidate, new)),
            old=" + ".join(map(self._names.candidate, old)),
            cars=cars,
            after=after,
            before=before,
            saving=cars * (after - before),
        )

    def _chain_of(self, flow: int, legs: Ints) -> Ints:
        """The destinations that a flow rides among these legs, in the order of its route."""
        own_legs = legs[flow_of_legs(self._problem, legs) == flow]
        return self._problem.leg_candidate[np.sort(own_legs)]

    def _say_gain(self, adjustment: Adjustment) -> None:
        """The paid destinations that close and open, and the sum by which F rises."""
        accumulation = self._formation.accumulation
        closed = adjustment.closed[accumulation[adjustment.closed] > 0]
        opened = adjustment.opened[accumulation[adjustment.opened] > 0]
        terms = figure(adjustment.further_saving)
        if len(closed):
            cm = accumulation[closed].sum()
            self.say(Phrase("Close {names}, with cm {cm}.", names=self._candidates(closed), cm=cm))
            terms = formula("{terms} + {cm}", terms=terms, cm=cm)
        if len(opened):
            cm = accumulation[opened].sum()
            self.say(Phrase("Open {names}, with cm {cm}.", names=self._candidates(opened), cm=cm))
            terms = formula("{terms} − {cm}", terms=terms, cm=cm)
        if len(closed) or len(opened):
            terms = formula("{terms} = {gain}", terms=terms, gain=adjustment.gain)
        self.say(Phrase("F rises by {terms}.", terms=terms))

    def adjustments_end(self, finished: bool) -> None:
        title = Phrase("Step 5. The adjusted plan")
        line = Phrase("No adjustment raises F.") if finished else Phrase("The time for adjustments has run out.")
        if self._adjustments > self._max_rounds:
            self._begin_plan(title, [self._adjustments_not_shown(), line])
        else:
            value = self._formation.value()
            self._begin(title, lines=[line, formula("F = {value}.", value=value)], F=_cell(value))

    def _adjustments_not_shown(self) -> str:
        first = self._max_rounds + 1
        return Phrase("Adjustments {first} to {last} are not shown.", first=first, last=self._adjustments)

    # Step 6

    def capacity(self) -> None:
        formation = self._formation
        limited = np.flatnonzero(np.isfinite(formation.capacity) & (formation.resorted_cars > TOLERANCE))
        spare = formation.capacity - formation.resorted_cars
        rows = []
        for station in limited[np.argsort(spare[limited], kind="stable")][:MAX_ROWS]:
            figures = formation.resorted_cars[station], formation.capacity[station], spare[station]
            rows.append([self._names.station(station), *map(_cell, figures)])
        columns = [Phrase("Station"), Phrase("Cars re-sorted"), Phrase("Limit"), Phrase("Spare")]
        self._begin(Phrase("Step 6. Re-sorting capacity"), columns=columns, rows=rows)
        overloaded = [self._names.station(station) for station in formation.overloaded()]
        if overloaded:
            self.say(Phrase("Too many cars are re-sorted at {stations}.", stations=_listed(overloaded)))
        elif rows:
            self.say(Phrase("Every station keeps its limit."))
        else:
            self.say(Phrase("No station that re-sorts cars has a limit on them."))
        self._say_if_cut(len(limited), Phrase("stations"))

    def surcharged(self, surcharge: Floats, fits: bool) -> None:
        hours = self._formation.station_saving + surcharge
        counted = [
            Phrase("{hours} at {station}", hours=hours[station], station=self._names.station(station))
            for station in np.flatnonzero(surcharge).tolist()
        ]
        self.say(
            Phrase(
                "To let more cars pass, count t as {hours}, and adjust the plan as in step 5. {outcome}",
                hours=_listed(counted),
                outcome=Phrase("All stations then keep their limits.") if fits else Phrase("That is not enough."),
            )
        )

    def capacity_restored(self, earlier_value: float | None, passing_value: float | None) -> None:
        """F of the earlier plan, and of the one that lets more cars pass, or None where there is no such plan."""
        if passing_value is not None:
            self.say(Phrase("With the true t, that plan has F = {value}.", value=passing_value))
        if earlier_value is None:
            self.say(Phrase("No earlier plan keeps the limits."))
        else:
            self.say(Phrase("The last earlier plan that keeps the limits has F = {value}.", value=earlier_value))
        if earlier_value is not None or passing_value is not None:
            self._within_capacity = True
            self._adjustments = 0
            self._begin_plan(Phrase("Step 6. The plan within the capacity"))

    def capacity_adjustments_end(self) -> None:
        if self._adjustments > self._max_rounds:
            self._begin_plan(Phrase("Step 6. The adjusted plan"), [self._adjustments_not_shown()])

    # Beyond the textbook

    def other_limits(self, violations: Sequence[str]) -> None:
        lines = [Phrase("Broken: {violation}.", violation=message) for message in violations[:MAX_NAMES]]
        self._begin(Phrase("All limits and rules"), lines=lines)
        if len(violations) > MAX_NAMES:
            self.say(Phrase("{count} more are broken.", count=len(violations) - MAX_NAMES))
        if violations:
            self.say(
                Phrase("If the initial plan or that of step 5 keeps them all, it stands until a cheaper one does.")
            )
        else:
            self.say(Phrase("The plan keeps them all."))

    # What several steps share

    def _begin(self, title: str, **content: Any) -> None:
        self._steps.append({"title": title, "lines": [], **content})

    def _begin_plan(self, title: str, lines: Sequence[str] = ()) -> None:
        """A step with the present plan's through destinations, and its F."""
        formation = self._formation
        through = np.flatnonzero(formation.formed() & ~self._problem.candidates.local)
        rows = []
        arrows = []
        for candidate in through[:MAX_ROWS].tolist():
            flows = formation.flows_riding(candidate)
            cars = _cell(self._problem.cars[flows].sum())
            rows.append(self._destination_row(candidate, flows))
            arrows.append({"route": list(self._problem.route_of(candidate)), "label": figure(cars)})
        value = formation.value()
        self._begin(title, columns=_destination_columns(), rows=rows, lines=list(lines), F=_cell(value))
        if len(through) <= MAX_ROWS:
            self._steps[-1].update(arrows=arrows, caption=Phrase("The through destinations, with their cars."))
        self._say_if_cut(len(through), Phrase("through destinations"))
        self.say(self._sum_of_f(through, value))

    def _sum_of_f(self, through: Ints, value: float) -> str:
        formation = self._formation
        saving = formation.savings(formation.legs()).sum()
        terms = formula("{passing} − {cm}", passing=saving, cm=formation.accumulation[through].sum())
        local_accumulation = formation.accumulation[formation.formed() & self._problem.candidates.local].sum()
        if local_accumulation == 0:
            return formula("F = Σ N·T − Σ cm = {terms} = {value}.", terms=terms, value=value)
        return Phrase(
            "F = Σ N·T − Σ cm − Σ cm of local destinations = {terms} − {paid} = {value}.",
            terms=terms,
            paid=local_accumulation,
            value=value,
        )

    def _destination_row(self, candidate: int, flows: Ints) -> list[Any]:
        cars = self._problem.cars[flows].sum()
        hours = self._formation.saving_hours[candidate]
        accumulation = self._formation.accumulation[candidate]
        figures = cars, hours, accumulation, cars * hours - accumulation
        return [self._names.candidate(candidate), self._flows(flows), *map(_cell, figures)]

    def _say_if_cut(self, count: int, things: str) -> None:
        if count > MAX_ROWS:
            self.say(
                Phrase(
                    "Only the first {shown} of {count} {things} are shown.", shown=MAX_ROWS, count=count, things=things
                )
            )

    def _candidates(self, candidates: Ints) -> str:
        return _listed([self._names.candidate(candidate) for candidate in candidates])

    def _flows(self, flows: Ints) -> str:
        """Flows of 0 cars only stand for empty destinations, and are not named."""
        with_cars = flows[self._problem.cars[flows] > 0]
        return _listed([self._names.flow(flow) for flow in with_cars.tolist()])


def _destination_columns() -> list[str]:
    return [Phrase("Destination"), Phrase("Flows"), Phrase("N, cars"), "T = Σt", "cm", "N·T − cm"]


def _station_columns(savings_by_flow: list[dict[str, float]]) -> tuple[list[str], list[list[Any]]]:
    """The headings of the columns of N·t, and each flow's cells in them."""
    # The longest flow's stations come first, so that a line's columns are in the line's order.
    longest_first = sorted(savings_by_flow, key=len, reverse=True)
    stations = list(dict.fromkeys(chain.from_iterable(longest_first)))
    if len(stations) > MAX_STATION_COLUMNS:
        return [Phrase("N·t at each station")], [[_in_one_cell(savings)] for savings in savings_by_flow]
    cells_by_flow: list[list[Any]] = []
    for savings in savings_by_flow:
        cells_by_flow.append([_cell(savings[station]) if station in savings else None for station in stations])
    return [Phrase("N·t at {name}", name=station) for station in stations], cells_by_flow


def _in_one_cell(savings: dict[str, float]) -> str:
    entries = [formula("{name}: {saving}", name=station, saving=saving) for station, saving in savings.items()]
    return listed(entries, len(entries))
