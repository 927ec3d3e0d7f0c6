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
MAX_ROWS_UNFOLDED = 12
MAX_STATIONS_DRAWN = 9
# A report shows this many steps of a working, and its last.
MAX_FIRST_STEPS = 15
MAX_ROWS_IN_STEP = 60
MAX_LINES_IN_STEP = 200
DECIMALS_IN_STEP = 4
GRAPH_CAPTION = Phrase("The graph of destinations, with each one's saving. The one fixed is in bold.")


def add_worth(page: Page, instance: Instance, plan: Plan, objective: Objective, name: str) -> None:
    """`name` starts the names of the tables' files."""
    if instance.polygon.legs > MAX_LEGS_EXPLAINED:
        page.text("For each destination's worth in a plan of this size, run pftbench check --explain.", "note")
        return
    formed, not_formed = explain(instance, plan, objective).tables(instance)
    with page.folded("Why this plan?", unfolded=len(formed.rows) <= MAX_ROWS_UNFOLDED):
        if formed.rows:
            page.table(formed, f"{name}-worth")
        if not_formed.rows:
            page.table(not_formed, f"{name}-not-formed")


def add_working(page: Page, instance: Instance, solver: str, details: Mapping[str, Any]) -> None:
    """What a run's `details` hold for people: its list of best plans, and its steps."""
    ranking = best_plans_table(instance, details)
    if ranking:
        page.table(replace(ranking, caption=f"{ranking.caption}, as listed by {solver}."))
    steps = details.get("working")
    if not steps:
        return
    with page.folded(f"The working of {solver}, step by step"):
        if len(steps) > MAX_FIRST_STEPS + 1:
            page.text(f"The first {MAX_FIRST_STEPS} steps and the last; pftbench solve --explain prints more.", "note")
            steps = [*steps[:MAX_FIRST_STEPS], steps[-1]]
        add_steps(page, instance, steps)


def add_steps(page: Page, instance: Instance, steps: Sequence[Mapping[str, Any]]) -> None:
    can_be_drawn = len(instance.stations) <= MAX_STATIONS_DRAWN and fits_line_diagram(instance)
    for step in steps:
        page.heading(translated(step["title"]), level=3)
        if can_be_drawn and step.get("arrows"):
            caption = translated(step.get("caption", GRAPH_CAPTION))
            page.figure(line_diagram(instance, _arrows_of(step)), caption)
        if step.get("rows"):
            table = step_table(step)
            formats = dict.fromkeys(table.columns, partial(number, decimals=DECIMALS_IN_STEP))
            page.table(replace(table, formats=formats), max_rows=MAX_ROWS_IN_STEP)
        page.bullets([translated(line) for line in step.get("lines", [])], max_items=MAX_LINES_IN_STEP)


def _arrows_of(step: Mapping[str, Any]) -> list[Arrow]:
    return [
        Arrow(tuple(arrow["route"]), translated(arrow["label"]), stressed=arrow["route"] == step.get("chosen"))
        for arrow in step["arrows"]
    ]
