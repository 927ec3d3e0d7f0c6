"""The parts of a report that show why: a plan's worth by destination, and a solver's working."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from pftbench.common.formatting import number
from pftbench.common.phrase import Phrase, translated
from pftbench.model.fields import Objective
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan
from pftbench.present.figures.line_diagram import Arrow, fits_line_diagram, line_diagram
from pftbench.present.report.page import Page
from pftbench.present.working import best_plans_table, step_table
from pftbench.studies.worth import explain

MAX_LEGS_EXPLAINED = 700_000
MAX_STATIONS_DRAWN = 9
MAX_ROUNDS = 15
GRAPH_CAPTION = Phrase("The graph of destinations, with each one's saving. The one fixed is in bold.")


def add_worth(page: Page, instance: Instance, plan: Plan, objective: Objective, name: str) -> None:
    if instance.polygon.legs > MAX_LEGS_EXPLAINED:
        page.text("For each destination's worth in a plan of this size, run pftbench check --explain.", "note")
        return
    formed, not_formed = explain(instance, plan, objective).tables(instance)
    with page.folded("Why this plan?", unfolded=len(formed.rows) <= 12):
        for table, kind in ((formed, "worth"), (not_formed, "not-formed")):
            if table.rows:
                page.table(table, f"{name}-{kind}")


def add_working(page: Page, instance: Instance, solver: str, details: Mapping[str, Any]) -> None:
    if ranking := best_plans_table(instance, details):
        page.table(replace(ranking, caption=f"{ranking.caption}, as listed by {solver}."))
    if not (steps := details.get("working")):
        return
    with page.folded(f"The working of {solver}, step by step"):
        if len(steps) > MAX_ROUNDS + 1:
            page.text(f"The first {MAX_ROUNDS} steps and the last; pftbench solve --explain prints more.", "note")
            steps = [*steps[:MAX_ROUNDS], steps[-1]]
        add_steps(page, instance, steps)


def add_steps(page: Page, instance: Instance, steps: Sequence[Mapping[str, Any]]) -> None:
    drawn = len(instance.stations) <= MAX_STATIONS_DRAWN and fits_line_diagram(instance)
    for step in steps:
        page.heading(translated(step["title"]), 3)
        if drawn and step.get("arrows"):
            arrows = [
                Arrow(tuple(a["route"]), translated(a["label"]), a["route"] == step.get("chosen"))
                for a in step["arrows"]
            ]
            page.figure(line_diagram(instance, arrows), translated(step.get("caption", GRAPH_CAPTION)))
        if step.get("rows"):
            table = step_table(step)
            page.table(replace(table, formats=dict.fromkeys(table.columns, partial(number, decimals=4))), most=60)
        page.bullets([translated(line) for line in step.get("lines", [])], most=200)
