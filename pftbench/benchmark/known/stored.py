"""The tables of best known values that ship with pftbench: one for the suite, and one for the other instances."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, cast

from pftbench.benchmark.known.knowledge import Knowledge, KnownCost, Origin
from pftbench.evaluation.evaluator import evaluate
from pftbench.io.bundled import bundle_folder, suite_folder
from pftbench.io.loading import load_plan
from pftbench.io.storage.atomic import write_atomically
from pftbench.model.fields import Objective
from pftbench.model.instance import Instance
from pftbench.solving.features import features_of
from pftbench.solving.result import is_proved_optimal

TABLE_NAME = "best-known.csv"
COLUMNS = ("instance", "best_known", "bound", "optimal", "plan", "objective", "class", "found_by", "content")

# Only an instance of the suite has one, since it takes a time limit to tell easy from hard.
Difficulty = Literal["easy", "hard", "open", ""]


@dataclass(frozen=True)
class StoredBest:
    """A row of a table. `content` is the instance's `content_key`, and a `bound` of 0 stands for none."""

    instance: str
    objective: Objective
    content: str
    cost: float
    bound: float
    plan_file: Path
    difficulty: Difficulty = ""
    found_by: str = ""

    @property
    def is_optimal(self) -> bool:
        return is_proved_optimal(self.cost, self.bound)


def read_table(folder: Path) -> list[StoredBest]:
    path = folder / TABLE_NAME
    if not path.exists():
        return []
    return [
        StoredBest(
            instance=row["instance"],
            objective=cast(Objective, row["objective"]),
            content=row["content"],
            cost=float(row["best_known"]),
            bound=float(row["bound"]),
            plan_file=folder / row["plan"],
            difficulty=cast(Difficulty, row["class"]),
            found_by=row["found_by"],
        )
        for row in csv.DictReader(path.read_text("utf-8").splitlines())
    ]


def write_table(folder: Path, rows: list[StoredBest]) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS, lineterminator="\n")
    writer.writeheader()
    for row in sorted(rows, key=lambda row: (row.instance, row.objective)):
        writer.writerow(
            {
                "instance": row.instance,
                "best_known": row.cost,
                "bound": row.bound,
                "optimal": "yes" if row.is_optimal else "no",
                "plan": row.plan_file.relative_to(folder).as_posix(),
                "objective": row.objective,
                "class": row.difficulty,
                "found_by": row.found_by,
                "content": row.content,
            }
        )
    write_atomically(folder / TABLE_NAME, text.getvalue())


def stored_bests(content: str) -> list[StoredBest]:
    """Under each objective for which there is one."""
    return [row for folder in (bundle_folder(), suite_folder()) for row in read_table(folder) if row.content == content]


def objective_in_effect(instance: Instance, objective: Objective) -> Objective:
    """Without deviations of c, the stochastic cost of every plan is its deterministic cost."""
    return "stochastic" if "stochastic" in features_of(instance, objective) else "deterministic"


def stored_knowledge(instance: Instance, content: str, objective: Objective) -> Knowledge:
    """Each stored plan is costed afresh, so it serves under either objective. A bound holds only under its own."""
    costs = []
    bound = None
    for row in stored_bests(content):
        evaluation = evaluate(instance, load_plan(row.plan_file), objective)
        if evaluation.valid:
            costs.append(KnownCost(evaluation.cost, Origin.STORED, f"pftbench's plan for {row.instance}"))
        if row.bound and row.objective == objective_in_effect(instance, objective):
            bound = row.bound
    return Knowledge(tuple(costs), bound)
