"""The method's working, step by step, as a textbook sets it out. Steps that hold a plan also give its `F`."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from pftbench import Phrase
from pftbench_solvers.engines.kernels.legs import TOLERANCE, Flags, Floats, Ints, flow_of_legs
from pftbench_solvers.engines.textbook import (
    MAX_ROWS,
    Names,
    comparison,
    figure,
    formula,
    listed,
    product_test,
    rounds_shown,
)
from pftbench_solvers.tabular.formation import Change, Formation

# With more stations passed, the table of N·t lists them in one column.
MAX_STATION_COLUMNS = 8
MAX_NAMES = 12
MAX_POOLS = 12


def _listed(names: Sequence[str]) -> str:
    return listed(names, MAX_NAMES)


def _cell(value: float) -> float:
    return round(float(value), 4) + 0.0


class Working:
    def __init__(self, formation: Formation, names: Names) -> None:
        self._formation, self._problem, self._names = formation, formation.problem, names
        self._steps: list[dict[str, Any]] = []
        self._max_rounds = rounds_shown(self._problem)
        self._pools = self._adjustments = 0
        self._within_capacity = self.complete = False

    def steps(self) -> list[dict[str, Any]]:
        if self.complete:
            return self._steps
        return [*self._steps, {"title": Phrase("The run was stopped early"), "lines": []}]

    def say(self, line: str) -> None:
        self._steps[-1]["lines"].append(line)

    def tabulate(self, through: Ints) -> None:
        formation, shown = self._formation, through[:MAX_ROWS].tolist()
        savings = [dict(self._savings(f)) for f in shown]
        # The longest flow's stations first, so that a line's columns are in the line's order.
        stations = list(dict.fromkeys(name for row in sorted(savings, key=len, reverse=True) for name in row))
        wide = len(stations) > MAX_STATION_COLUMNS
        rows = []
        for f, row in zip(shown, savings, strict=True):
            cells: list[Any] = [_cell(row[name]) if name in row else None for name in stations]
            if wide:
                each = [formula("{name}: {saving}", name=name, saving=saving) for name, saving in row.items()]
                cells = [listed(each, len(each))]
            own = _cell(formation.accumulation[formation.direct[f]]) if formation.direct[f] >= 0 else None
            rows.append([self._names.flow(f), _cell(self._problem.cars[f]), *cells, _cell(sum(row.values())), own])
        passed = [Phrase("N·t at each station")] if wide else [Phrase("N·t at {name}", name=name) for name in stations]
        columns = [Phrase("Flow"), Phrase("N, cars"), *passed, "N·Σt", "cm"]
        self._begin(Phrase("Step 1. The table of N·t"), columns=columns, rows=rows)
        self.say(Phrase("N·t is what a through flow saves by passing a station; cm is what its own destination costs."))
        self._say_if_cut(len(through), Phrase("through flows"))
        if (formation.accumulation != self._problem.candidates.accumulation).any():
            self.say(Phrase("A required destination is paid for in every plan, so its cm counts as 0."))

    def own_destinations(self, through: Ints, own: Ints) -> None:
        formation = self._formation
        for_good: list[str] = []
        for_now: list[str] = []
        for f in through[:MAX_ROWS].tolist():
            name, cars, d = self._names.flow(f), self._problem.cars[f], formation.direct[f]
            if d < 0:
                for_now.append(Phrase("{flow} may not have its own destination.", flow=name))
                continue
            cm, least, hours = formation.accumulation[d], formation.least_hours[d], formation.hours[d]
            barred = formation.never_resorted[formation.stops_of(np.array([f]))[1:-1]]
            test = formula("{flow}: {test}", flow=name, test=product_test(cars, least, cm, bool(barred.all())))
            if barred.all():
                for_good.append(Phrase("{test}, so it keeps its own destination for good.", test=test))
                continue
            never = [
                formula("{station} ({test})", station=station, test=comparison(saving, cm, True))
                for (station, saving), bar in zip(self._savings(f), barred, strict=True)
                if bar
            ]
            if never:
                for_good.append(
                    Phrase("{test}. It is never re-sorted at {stations}.", test=test, stations=_listed(never))
                )
            else:
                for_good.append(formula("{test}.", test=test))
            test = formula("{flow}: {test}", flow=name, test=product_test(cars, hours, cm, f in own))
            if f in own:
                for_now.append(Phrase("{test}, so it gets its own destination for now.", test=test))
            else:
                for_now.append(Phrase("{test}, so it remains.", test=test))
        titles = Phrase("Step 2. Is N·min(t) ≥ cm?"), Phrase("Step 3. Is N·Σt ≥ cm?")
        for title, lines in zip(titles, (for_good, for_now), strict=True):
            self._begin(title, lines=lines or [Phrase("There is no flow to test.")])
            self._say_if_cut(len(through), Phrase("through flows"))

    def pools(self, saving: Floats, remaining: Flags) -> None:
        self._pools += 1
        if self._pools > self._max_rounds:
            return
        formation, live = self._formation, np.flatnonzero(np.isfinite(saving))
        rows = []
        for d in live[np.argsort(-saving[live], kind="stable")][:MAX_POOLS].tolist():
            flows = flow_of_legs(self._problem, formation.containing(d))
            rows.append(self._row(d, flows[remaining[flows]]))
        title = Phrase("Step 4. Pools of the remaining flows, round {number}", number=self._pools)
        self._begin(title, columns=self._columns(), rows=rows)
        if len(live) > MAX_POOLS:
            self.say(Phrase("The table shows the best {shown} of {count} pools.", shown=MAX_POOLS, count=len(live)))
        if saving.max() < -TOLERANCE:
            self.say(
                Phrase("No pool pays for a destination.") if len(live) else Phrase("There is nothing left to pool.")
            )

    def pooled(self, d: int, flows: Ints) -> None:
        if self._pools <= self._max_rounds:
            cars, hours = self._problem.cars[flows].sum(), self._formation.hours[d]
            test = product_test(cars, hours, self._formation.accumulation[d], True)
            name = self._names.candidate(d)
            self.say(Phrase("Open {name} for {flows}: {test}.", name=name, flows=self._flows(flows), test=test))

    def initial_plan(self, remaining: Ints) -> None:
        if self._pools > self._max_rounds:
            self.say(Phrase("Rounds {first} to {last} are not shown.", first=self._max_rounds + 1, last=self._pools))
        line = Phrase("The remaining flows join the destinations that exist: {flows}.", flows=self._flows(remaining))
        self._plan(Phrase("Step 4. The initial plan"), [line] if len(remaining) else [])

    def adjusted(self, change: Change) -> None:
        self._adjustments += 1
        if self._adjustments > self._max_rounds:
            return
        flows = np.unique(flow_of_legs(self._problem, change.old))
        lines = [self._move(f, change) for f in flows[:MAX_NAMES].tolist()]
        if len(flows) > MAX_NAMES:
            lines.append(Phrase("{count} more flows move.", count=len(flows) - MAX_NAMES))
        cm, terms = self._formation.accumulation, figure(change.passing)
        if len(closed := change.closed[cm[change.closed] > 0]):
            lines.append(Phrase("Close {names}, with cm {cm}.", names=self._candidates(closed), cm=cm[closed].sum()))
            terms = formula("{terms} + {cm}", terms=terms, cm=cm[closed].sum())
        if len(opened := change.opened[cm[change.opened] > 0]):
            lines.append(Phrase("Open {names}, with cm {cm}.", names=self._candidates(opened), cm=cm[opened].sum()))
            terms = formula("{terms} − {cm}", terms=terms, cm=cm[opened].sum())
        if terms != figure(change.gain):
            terms = formula("{terms} = {gain}", terms=terms, gain=change.gain)
        lines.append(Phrase("F rises by {terms}.", terms=terms))
        if self._within_capacity:
            title = Phrase("Step 6. Within the capacity, adjustment {number}", number=self._adjustments)
        else:
            title = Phrase("Step 5. Adjustment {number}", number=self._adjustments)
        self._begin(title, lines=lines)
        self._plan(Phrase("The plan after adjustment {number}", number=self._adjustments), [])

    def adjustments_end(self, finished: bool) -> None:
        title = Phrase("Step 5. The adjusted plan")
        line = Phrase("No adjustment raises F.") if finished else Phrase("The time for adjustments has run out.")
        if self._adjustments > self._max_rounds:
            self._plan(title, [self._adjustments_not_shown(), line])
        else:
            value = self._formation.value()
            self._begin(title, lines=[line, formula("F = {value}.", value=value)], F=_cell(value))

    def capacity(self) -> None:
        formation, name = self._formation, self._names.station
        limited = np.flatnonzero(np.isfinite(formation.capacity) & (formation.resorted > TOLERANCE))
        spare = formation.capacity - formation.resorted
        rows = [
            [name(s), _cell(formation.resorted[s]), _cell(formation.capacity[s]), _cell(spare[s])]
            for s in limited[np.argsort(spare[limited], kind="stable")][:MAX_ROWS]
        ]
        columns = [Phrase("Station"), Phrase("Cars re-sorted"), Phrase("Limit"), Phrase("Spare")]
        self._begin(Phrase("Step 6. Re-sorting capacity"), columns=columns, rows=rows)
        if overloaded := [name(s) for s in formation.overloaded()]:
            self.say(Phrase("Too many cars are re-sorted at {stations}.", stations=_listed(overloaded)))
        elif rows:
            self.say(Phrase("Every station keeps its limit."))
        else:
            self.say(Phrase("No station that re-sorts cars has a limit on them."))
        self._say_if_cut(len(limited), Phrase("stations"))

    def surcharged(self, surcharge: Floats, fits: bool) -> None:
        hours = self._formation.station_saving + surcharge
        counted = [
            Phrase("{hours} at {station}", hours=hours[s], station=self._names.station(s))
            for s in np.flatnonzero(surcharge).tolist()
        ]
        self.say(
            Phrase(
                "To let more cars pass, count t as {hours}, and adjust the plan as in step 5. {outcome}",
                hours=_listed(counted),
                outcome=Phrase("All stations then keep their limits.") if fits else Phrase("That is not enough."),
            )
        )

    def capacity_restored(self, earlier: float | None, passing: float | None) -> None:
        if passing is not None:
            self.say(Phrase("With the true t, that plan has F = {value}.", value=passing))
        if earlier is None:
            self.say(Phrase("No earlier plan keeps the limits."))
        else:
            self.say(Phrase("The last earlier plan that keeps the limits has F = {value}.", value=earlier))
        if earlier is not None or passing is not None:
            self._within_capacity, self._adjustments = True, 0
            self._plan(Phrase("Step 6. The plan within the capacity"), [])

    def capacity_adjustments_end(self) -> None:
        if self._adjustments > self._max_rounds:
            self._plan(Phrase("Step 6. The adjusted plan"), [self._adjustments_not_shown()])

    def other_limits(self, violations: Sequence[str]) -> None:
        lines = [Phrase("Broken: {violation}.", violation=message) for message in violations[:MAX_NAMES]]
        self._begin(Phrase("All limits and rules"), lines=lines)
        if len(violations) > MAX_NAMES:
            self.say(Phrase("{count} more are broken.", count=len(violations) - MAX_NAMES))
        earlier = Phrase("If the initial plan or that of step 5 keeps them all, it stands until a cheaper one does.")
        self.say(earlier if violations else Phrase("The plan keeps them all."))

    def _move(self, f: int, change: Change) -> str:
        problem, cars = self._problem, self._problem.cars[f]
        old, new = (np.sort(legs[flow_of_legs(problem, legs) == f]) for legs in (change.old, change.new))
        before, after = (self._formation.hours[problem.leg_candidate[legs]].sum() for legs in (old, new))
        return Phrase(
            "{flow} rides {new} in place of {old}: {cars} × ({after} − {before}) = {saving}.",
            flow=self._names.flow(f),
            new=self._chain(new),
            old=self._chain(old),
            cars=cars,
            after=after,
            before=before,
            saving=cars * (after - before),
        )

    def _adjustments_not_shown(self) -> str:
        first, last = self._max_rounds + 1, self._adjustments
        return Phrase("Adjustments {first} to {last} are not shown.", first=first, last=last)

    def _plan(self, title: str, lines: list[str]) -> None:
        formation, local = self._formation, self._problem.candidates.local
        through = np.flatnonzero((formation.riders > 0) & ~local)
        rows = [self._row(d, formation.riding(d)) for d in through[:MAX_ROWS].tolist()]
        arrows = [
            {"route": list(self._problem.route_of(d)), "label": figure(row[2])}
            for d, row in zip(through.tolist(), rows, strict=False)
        ]
        value, caption = formation.value(), Phrase("The through destinations, with their cars.")
        self._begin(title, columns=self._columns(), rows=rows, lines=lines, F=_cell(value))
        if len(through) <= MAX_ROWS:
            self._steps[-1].update(arrows=arrows, caption=caption)
        self._say_if_cut(len(through), Phrase("through destinations"))
        passing = formation.passing(formation.legs()).sum()
        terms = formula("{passing} − {cm}", passing=passing, cm=formation.accumulation[through].sum())
        if paid := formation.accumulation[(formation.riders > 0) & local].sum():
            self.say(
                Phrase(
                    "F = Σ N·T − Σ cm − Σ cm of local destinations = {terms} − {paid} = {value}.",
                    terms=terms,
                    paid=paid,
                    value=value,
                )
            )
        else:
            self.say(formula("F = Σ N·T − Σ cm = {terms} = {value}.", terms=terms, value=value))

    def _columns(self) -> list[str]:
        return [Phrase("Destination"), Phrase("Flows"), Phrase("N, cars"), "T = Σt", "cm", "N·T − cm"]

    def _row(self, d: int, flows: Ints) -> list[Any]:
        cars, hours, cm = self._problem.cars[flows].sum(), self._formation.hours[d], self._formation.accumulation[d]
        return [self._names.candidate(d), self._flows(flows), *map(_cell, (cars, hours, cm, cars * hours - cm))]

    def _savings(self, f: int) -> Iterable[tuple[str, float]]:
        """N·t at each station that a flow passes."""
        problem, formation = self._problem, self._formation
        stations = problem.routes.stop_station[formation.stops_of(np.array([f]))[1:-1]]
        return [(self._names.station(s), problem.cars[f] * formation.station_saving[s]) for s in stations]

    def _begin(self, title: str, **content: Any) -> None:
        self._steps.append({"title": title, "lines": [], **content})

    def _say_if_cut(self, count: int, things: str) -> None:
        if count > MAX_ROWS:
            self.say(
                Phrase(
                    "Only the first {shown} of {count} {things} are shown.", shown=MAX_ROWS, count=count, things=things
                )
            )

    def _chain(self, legs: Ints) -> str:
        return " + ".join(self._names.candidate(d) for d in self._problem.leg_candidate[legs])

    def _candidates(self, candidates: Ints) -> str:
        return _listed([self._names.candidate(d) for d in candidates])

    def _flows(self, flows: Ints) -> str:
        return _listed([self._names.flow(f) for f in flows[self._problem.cars[flows] > 0].tolist()])
