"""Enter better plans and bounds into the tables of best known values, for the suite and the other bundled instances.

    python reports/standard/update_best_known.py DIR...
    python reports/standard/update_best_known.py --plan INSTANCE FILE --by "Who found it, and how"

Every plan is costed by the evaluator. Bounds are taken only from built-in solvers.
"""

import argparse
import math
import sys
from dataclasses import replace
from pathlib import Path

import pftbench
from pftbench.benchmark.campaign.collection import collect
from pftbench.benchmark.known.content import content_key
from pftbench.benchmark.known.stored import Difficulty, StoredBest, objective_in_effect, read_table, write_table
from pftbench.benchmark.statistics.comparison import Case, Proof
from pftbench.benchmark.suite.catalogue import suite_entry
from pftbench.io.bundled import bundle_folder, suite_folder
from pftbench.io.json_file import json_text
from pftbench.io.storage.packed import PACKED_JSON, is_packed, write_packed
from pftbench.model.fields import Objective
from pftbench.solving.result import is_refuted

DECIMALS = 4


class BestKnownRow:
    """The row of one shipped instance under one objective. Each change is written at once."""

    def __init__(self, instance: pftbench.Instance, objective: Objective) -> None:
        self._instance = instance
        self._objective = objective_in_effect(instance, objective)
        self._content = content_key(instance)
        self._entry = suite_entry(self._content)
        self._folder = suite_folder() if self._entry else bundle_folder()
        own_rows = [row for row in read_table(self._folder) if row.content == self._content]
        self.name = self._entry.name if self._entry else next((row.instance for row in own_rows), None)
        self.row = next((row for row in own_rows if row.objective == self._objective), None)

    def enter_plan(self, plan: pftbench.Plan, found_by: str) -> bool:
        """Whether it is valid and beats the known one."""
        evaluation = pftbench.evaluate(self._instance, plan, self._objective)
        cost = round(evaluation.cost, DECIMALS)
        if not evaluation.valid or (self.row and cost >= self.row.cost):
            return False
        row = self.row or self._new_row()
        if is_refuted(row.bound, cost):
            sys.exit(f"This plan refutes the stored bound of {self.name}. Find the faulty proof before going on.")
        if is_packed(row.plan_file):
            write_packed(row.plan_file, json_text(plan.to_dict()))
        else:
            pftbench.save(plan, row.plan_file)
        self._store(replace(row, cost=cost, bound=min(row.bound, cost), found_by=found_by), proved_in_time=False)
        print(f"{self.name}: best known cost {cost}, by {found_by}")
        return True

    def enter_proof(self, case: Case) -> None:
        """A bound short of the optimum is rounded down, so that it stays valid."""
        built_in = case.among({run.solver for run in case.runs if run.is_built_in})
        bound = built_in.reference.proved_bound
        if self.row is None or bound is None or is_refuted(bound, self.row.cost):
            return
        is_optimum = replace(self.row, bound=bound).is_optimal
        bound = self.row.cost if is_optimum else max(self.row.bound, math.floor(bound))
        self._store(replace(self.row, bound=bound), proved_in_time=self._is_proved_in_time(built_in))

    def _is_proved_in_time(self, case: Case) -> bool:
        seconds = self._entry.time_limit if self._entry else 0
        proofs = [run for run in case.runs if run.status == "optimal" and case.proof_of(run) == Proof.PROVED]
        return any(run.threads == 1 and run.seconds is not None and run.seconds <= seconds for run in proofs)

    def _new_row(self) -> StoredBest:
        stem = self.name if self._objective == "deterministic" else f"{self.name}-{self._objective}"
        plan_file = self._folder / "best" / f"{stem}{PACKED_JSON if self._entry else '.json'}"
        return StoredBest(str(self.name), self._objective, self._content, math.inf, 0.0, plan_file)

    def _difficulty(self, row: StoredBest, proved_in_time: bool) -> Difficulty:
        if self._entry is None:
            return ""
        if not row.is_optimal:
            return "open"
        return "easy" if proved_in_time or row.difficulty == "easy" else "hard"

    def _store(self, row: StoredBest, proved_in_time: bool) -> None:
        self.row = replace(row, difficulty=self._difficulty(row, proved_in_time))
        others = [
            old for old in read_table(self._folder) if (old.content, old.objective) != (row.content, row.objective)
        ]
        write_table(self._folder, [*others, self.row])


def enter_campaigns(folders: list[Path], found_by: str | None) -> None:
    for case in collect(folders).cases:
        row = BestKnownRow(case.instance, case.objective)
        if row.name is None:
            continue
        run = case.cheapest_run
        if run and run.plan:
            own = f"pftbench {run.pftbench_version}, {run.method}" if run.is_built_in else run.solver
            row.enter_plan(pftbench.Plan(**run.plan), found_by or own)
        row.enter_proof(case)


def enter_plan_file(name: str, file: str, objective: Objective, found_by: str) -> None:
    instance = pftbench.load(name)
    row = BestKnownRow(instance, objective)
    if row.name is None:
        sys.exit(f"{name} is no instance that ships with pftbench.")
    if not row.enter_plan(pftbench.load_plan(file, instance), found_by):
        sys.exit(f"{file} is not valid for {row.name}, or is no better than the best known plan.")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path, metavar="DIR", help="folders of campaigns")
    parser.add_argument("--plan", nargs=2, metavar=("INSTANCE", "FILE"))
    parser.add_argument("--objective", default="deterministic", choices=["deterministic", "stochastic"])
    parser.add_argument("--by", help="who is credited with a better plan")
    given = parser.parse_args(arguments)
    if given.plan and given.by:
        enter_plan_file(*given.plan, given.objective, given.by)
    elif given.folders and not given.plan:
        enter_campaigns(given.folders, given.by)
    else:
        parser.error("give folders, or --plan with --by")


if __name__ == "__main__":
    try:
        main()
    except pftbench.InputError as error:
        sys.exit(f"Error: {error}")
