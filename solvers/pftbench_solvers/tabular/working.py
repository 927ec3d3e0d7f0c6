"""The method's working, step by step, as a textbook sets it out. Steps that hold a plan also give its `F`."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from pftbench_solvers.engines.kernels.legs import TOLERANCE, Flags, Floats, Ints, flow_of_legs
from pftbench_solvers.engines.textbook import MAX_ROWS, candidate_name, comparison, number, rounds_shown
from pftbench_solvers.tabular.formation import Change, Formation

# With more stations passed, the table of N·t lists them in one column.
MAX_STATION_COLUMNS = 8
MAX_NAMES = 12
MAX_POOLS = 12


def _listed(names: Sequence[str]) -> str:
    return ", ".join(names[:MAX_NAMES]) + (f" and {len(names) - MAX_NAMES} more" if names[MAX_NAMES:] else "")


def _cell(value: float) -> float:
    return round(float(value), 4) + 0.0


class Working:
    def __init__(self, formation: Formation) -> None:
        self._formation, self._problem = formation, formation.problem
        self._steps: list[dict[str, Any]] = []
        self._max_rounds = rounds_shown(self._problem)
        self._pools = self._adjustments = 0
        self._within_capacity = self.complete = False

    def steps(self) -> list[dict[str, Any]]:
        return self._steps if self.complete else [*self._steps, {"title": "The run was stopped early", "lines": []}]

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
            listed = ", ".join(f"{name}: {number(saving)}" for name, saving in row.items())
            cells = [listed] if wide else [_cell(row[name]) if name in row else None for name in stations]
            own = _cell(formation.accumulation[formation.direct[f]]) if formation.direct[f] >= 0 else None
            rows.append([self._flow(f), _cell(self._problem.cars[f]), *cells, _cell(sum(row.values())), own])
        passed = ["N·t at each station"] if wide else [f"N·t at {name}" for name in stations]
        self._begin("Step 1. The table of N·t", columns=["Flow", "N, cars", *passed, "N·Σt", "cm"], rows=rows)
        self.say("N·t is what a through flow saves by passing a station; cm is what its own destination costs.")
        self._say_if_cut(len(through), "through flows")
        if (formation.accumulation != self._problem.candidates.accumulation).any():
            self.say("A required destination is paid for in every plan, so its cm counts as 0.")

    def own_destinations(self, through: Ints, own: Ints) -> None:
        formation, for_good, for_now = self._formation, [], []
        for f in through[:MAX_ROWS].tolist():
            name, cars, d = self._flow(f), self._problem.cars[f], formation.direct[f]
            if d < 0:
                for_now.append(f"{name} may not have its own destination.")
                continue
            cm, least, hours = formation.accumulation[d], formation.least_hours[d], formation.hours[d]
            barred = formation.never_resorted[formation.stops_of(np.array([f]))[1:-1]]
            test = f"{name}: {number(cars)} × {number(least)} = {comparison(cars * least, cm, bool(barred.all()))}"
            if barred.all():
                for_good.append(f"{test}, so it keeps its own destination for good.")
                continue
            savings = zip(self._savings(f), barred, strict=True)
            never = [f"{station} ({comparison(saving, cm, True)})" for (station, saving), bar in savings if bar]
            for_good.append(f"{test}. It is never re-sorted at {_listed(never)}." if never else f"{test}.")
            test = f"{name}: {number(cars)} × {number(hours)} = {comparison(cars * hours, cm, f in own)}"
            for_now.append(f"{test}, so it {'gets its own destination for now' if f in own else 'remains'}.")
        for title, lines in (("Step 2. Is N·min(t) ≥ cm?", for_good), ("Step 3. Is N·Σt ≥ cm?", for_now)):
            self._begin(title, lines=lines or ["There is no flow to test."])
            self._say_if_cut(len(through), "through flows")

    def pools(self, saving: Floats, remaining: Flags) -> None:
        self._pools += 1
        if self._pools > self._max_rounds:
            return
        formation, live = self._formation, np.flatnonzero(np.isfinite(saving))
        rows = []
        for d in live[np.argsort(-saving[live], kind="stable")][:MAX_POOLS].tolist():
            flows = flow_of_legs(self._problem, formation.containing(d))
            rows.append(self._row(d, flows[remaining[flows]]))
        self._begin(f"Step 4. Pools of the remaining flows, round {self._pools}", columns=self._columns(), rows=rows)
        if len(live) > MAX_POOLS:
            self.say(f"The table shows the best {MAX_POOLS} of {len(live)} pools.")
        if saving.max() < -TOLERANCE:
            self.say("No pool pays for a destination." if len(live) else "There is nothing left to pool.")

    def pooled(self, d: int, flows: Ints) -> None:
        if self._pools <= self._max_rounds:
            cars, hours = self._problem.cars[flows].sum(), self._formation.hours[d]
            test = comparison(cars * hours, self._formation.accumulation[d], True)
            self.say(f"Open {self._name(d)} for {self._flows(flows)}: {number(cars)} × {number(hours)} = {test}.")

    def initial_plan(self, remaining: Ints) -> None:
        if self._pools > self._max_rounds:
            self.say(f"Rounds {self._max_rounds + 1} to {self._pools} are not shown.")
        lines = [f"The remaining flows join the destinations that exist: {self._flows(remaining)}."]
        self._plan("Step 4. The initial plan", lines if len(remaining) else [])

    def adjusted(self, change: Change) -> None:
        self._adjustments += 1
        if self._adjustments > self._max_rounds:
            return
        problem, cm = self._problem, self._formation.accumulation
        flows, lines = np.unique(flow_of_legs(problem, change.old)), []
        for f in flows[:MAX_NAMES].tolist():
            old, new = (np.sort(legs[flow_of_legs(problem, legs) == f]) for legs in (change.old, change.new))
            before, after = (self._formation.hours[problem.leg_candidate[legs]].sum() for legs in (old, new))
            saving = f"{number(problem.cars[f])} × ({number(after)} − {number(before)})"
            lines.append(
                f"{self._flow(f)} rides {self._chain(new)} in place of {self._chain(old)}: "
                f"{saving} = {number(problem.cars[f] * (after - before))}."
            )
        if len(flows) > MAX_NAMES:
            lines.append(f"{len(flows) - MAX_NAMES} more flows move.")
        terms = number(change.passing)
        for verb, sign, changed in (("Close", "+", change.closed), ("Open", "−", change.opened)):
            if len(paid := changed[cm[changed] > 0]):
                lines.append(f"{verb} {_listed([self._name(d) for d in paid])}, with cm {number(cm[paid].sum())}.")
                terms += f" {sign} {number(cm[paid].sum())}"
        lines.append(f"F rises by {terms}" + ("." if terms == number(change.gain) else f" = {number(change.gain)}."))
        title = "Step 6. Within the capacity, adjustment" if self._within_capacity else "Step 5. Adjustment"
        self._begin(f"{title} {self._adjustments}", lines=lines)
        self._plan(f"The plan after adjustment {self._adjustments}", [])

    def adjustments_end(self, finished: bool) -> None:
        lines = ["No adjustment raises F." if finished else "The time for adjustments has run out."]
        if self._adjustments > self._max_rounds:
            lines.insert(0, f"Adjustments {self._max_rounds + 1} to {self._adjustments} are not shown.")
            self._plan("Step 5. The adjusted plan", lines)
        else:
            value = self._formation.value()
            self._begin("Step 5. The adjusted plan", lines=[*lines, f"F = {number(value)}."], F=_cell(value))

    def capacity(self) -> None:
        formation = self._formation
        limited = np.flatnonzero(np.isfinite(formation.capacity) & (formation.resorted > TOLERANCE))
        spare = formation.capacity - formation.resorted
        rows = [
            [self._problem.stations[s], _cell(formation.resorted[s]), _cell(formation.capacity[s]), _cell(spare[s])]
            for s in limited[np.argsort(spare[limited], kind="stable")][:MAX_ROWS]
        ]
        self._begin("Step 6. Re-sorting capacity", columns=["Station", "Cars re-sorted", "Limit", "Spare"], rows=rows)
        if overloaded := [self._problem.stations[s] for s in formation.overloaded()]:
            self.say(f"Too many cars are re-sorted at {_listed(overloaded)}.")
        else:
            self.say("Every station keeps its limit." if rows else "No station that re-sorts cars has a limit on them.")
        self._say_if_cut(len(limited), "stations")

    def surcharged(self, surcharge: Floats, fits: bool) -> None:
        hours = self._formation.station_saving + surcharge
        counted = _listed([f"{number(hours[s])} at {self._problem.stations[s]}" for s in np.flatnonzero(surcharge)])
        outcome = "All stations then keep their limits" if fits else "That is not enough"
        self.say(f"To let more cars pass, count t as {counted}, and adjust the plan as in step 5. {outcome}.")

    def capacity_restored(self, earlier: float | None, passing: float | None) -> None:
        if passing is not None:
            self.say(f"With the true t, that plan has F = {number(passing)}.")
        if earlier is None:
            self.say("No earlier plan keeps the limits.")
        else:
            self.say(f"The last earlier plan that keeps the limits has F = {number(earlier)}.")
        if earlier is not None or passing is not None:
            self._within_capacity, self._adjustments = True, 0
            self._plan("Step 6. The plan within the capacity", [])

    def capacity_adjustments_end(self) -> None:
        if self._adjustments > self._max_rounds:
            unseen = f"Adjustments {self._max_rounds + 1} to {self._adjustments} are not shown."
            self._plan("Step 6. The adjusted plan", [unseen])

    def other_limits(self, violations: Sequence[str]) -> None:
        self._begin("All limits and rules", lines=[f"Broken: {message}." for message in violations[:MAX_NAMES]])
        if len(violations) > MAX_NAMES:
            self.say(f"{len(violations) - MAX_NAMES} more are broken.")
        earlier = "If the initial plan or that of step 5 keeps them all, it stands until a cheaper one does."
        self.say(earlier if violations else "The plan keeps them all.")

    def _plan(self, title: str, lines: list[str]) -> None:
        formation, legs = self._formation, self._formation.legs()
        local = self._problem.candidates.local
        through = np.flatnonzero((formation.riders > 0) & ~local)
        rows = [self._row(d, formation.riding(d)) for d in through[:MAX_ROWS].tolist()]
        arrows = [
            {"route": list(self._problem.route_of(d)), "label": number(row[2])}
            for d, row in zip(through.tolist(), rows, strict=False)
        ]
        value, caption = formation.value(), "The through destinations, with their cars."
        self._begin(title, columns=self._columns(), rows=rows, lines=lines, F=_cell(value))
        if len(through) <= MAX_ROWS:
            self._steps[-1].update(arrows=arrows, caption=caption)
        self._say_if_cut(len(through), "through destinations")
        terms = f"{number(formation.passing(legs).sum())} − {number(formation.accumulation[through].sum())}"
        if paid := formation.accumulation[(formation.riders > 0) & local].sum():
            terms = f"Σ cm of local destinations = {terms} − {number(paid)}"
        self.say(f"F = Σ N·T − Σ cm {'−' if paid else '='} {terms} = {number(value)}.")

    def _columns(self) -> list[str]:
        return ["Destination", "Flows", "N, cars", "T = Σt", "cm", "N·T − cm"]

    def _row(self, d: int, flows: Ints) -> list[Any]:
        cars, hours, cm = self._problem.cars[flows].sum(), self._formation.hours[d], self._formation.accumulation[d]
        return [self._name(d), self._flows(flows), *map(_cell, (cars, hours, cm, cars * hours - cm))]

    def _savings(self, f: int) -> Iterable[tuple[str, float]]:
        """N·t at each station that a flow passes."""
        problem, formation = self._problem, self._formation
        stations = problem.routes.stop_station[formation.stops_of(np.array([f]))[1:-1]]
        return [(problem.stations[s], problem.cars[f] * formation.station_saving[s]) for s in stations]

    def _begin(self, title: str, **content: Any) -> None:
        self._steps.append({"title": title, "lines": [], **content})

    def _say_if_cut(self, count: int, things: str) -> None:
        if count > MAX_ROWS:
            self.say(f"Only the first {MAX_ROWS} of {count} {things} are shown.")

    def _name(self, d: int) -> str:
        return candidate_name(self._problem, d)

    def _chain(self, legs: Ints) -> str:
        return " + ".join(self._name(d) for d in self._problem.leg_candidate[legs])

    def _flow(self, f: int) -> str:
        return "–".join(self._problem.flows[f])

    def _flows(self, flows: Ints) -> str:
        return _listed([self._flow(f) for f in flows[self._problem.cars[flows] > 0].tolist()])
