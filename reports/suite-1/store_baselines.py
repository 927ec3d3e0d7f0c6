"""Make the runs of campaigns the suite's stored runs, in place of all earlier ones.

pftbench bench reports/suite-1/baselines.toml
python reports/standard/update_best_known.py out/baselines
python reports/suite-1/store_baselines.py out/baselines
"""

import sys
from pathlib import Path

from pftbench.benchmark.campaign.collection import collect
from pftbench.benchmark.statistics.comparison import Case, runs_of
from pftbench.benchmark.suite.baselines import archive_path, store_baselines


def fault_of(case: Case) -> str | None:
    if case.suite_entry is None or case.suite_entry.name != case.instance.name:
        return "is no instance of the suite"
    # A stored run has no plan, so it must never be the best known.
    if case.record_run:
        return "has a new best plan; enter it first with update_best_known.py"
    for run in case.runs:
        if not run.is_built_in or run.solver != run.method or run.baseline or not run.calibration_seconds:
            return f"has a run of {run.solver}, which is not a built-in solver under its own name on this machine"
        if case.refutes(run):
            return f"has a false proof by {run.solver}"
    return None


def main(folders: list[Path]) -> None:
    collection = collect(folders)
    faults = [f"{case.name} {fault}." for case in collection.cases if (fault := fault_of(case))]
    if faults or collection.warnings:
        sys.exit("\n".join(collection.warnings + faults))
    runs = runs_of(collection.cases)
    store_baselines(runs)
    print(f"Stored {len(runs)} runs in {archive_path()}.")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main([Path(folder) for folder in sys.argv[1:]])
