"""Stored runs of the built-in solvers on the suite, which a campaign can show beside its own."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal

from pftbench.benchmark.record import RunRecord, RunSettings, TracePoint
from pftbench.benchmark.suite.catalogue import SUITE, SuiteEntry
from pftbench.errors import InputError, nearest_hint
from pftbench.io.bundled import suite_folder
from pftbench.io.json_file import json_text
from pftbench.io.storage.packed import read_packed, write_packed
from pftbench.model.fields import Record, validated

ALL = "all"
# A point of a trace is dropped if it gains less than this share on the one kept before it.
MIN_GAIN_KEPT = 1e-4


class BaselineArchive(Record):
    """The runs lack their plans, which would fill the wheel. The evaluator costed each when it was made."""

    format: Literal["pftbench-baselines/1"] = "pftbench-baselines/1"
    runs: tuple[RunRecord, ...]


def archive_path() -> Path:
    return suite_folder() / "baselines.json.xz"


def stored_baselines() -> tuple[RunRecord, ...]:
    return validated(BaselineArchive, json.loads(read_packed(archive_path())), archive_path()).runs


def store_baselines(runs: Iterable[RunRecord]) -> None:
    archive = BaselineArchive(runs=tuple(_as_baseline(run) for run in runs))
    write_packed(archive_path(), json_text(archive.to_dict()))


def _as_baseline(run: RunRecord) -> RunRecord:
    left_out: dict[str, object] = {"plan": None, "plan_at_limit": None, "details": {}, "log": ""}
    violations = tuple({"kind": violation["kind"]} for violation in run.violations)
    return run.model_copy(update={"baseline": True, "trace": _thinned(run), "violations": violations, **left_out})


def _thinned(run: RunRecord) -> tuple[TracePoint, ...]:
    """The last plan in time and the last of all are kept, so the run's costs stay exact."""
    valid = [point for point in run.trace if point.valid]
    in_time = run.plans_in_time
    essential = [*in_time[-1:], *valid[-1:]]
    kept: list[TracePoint] = []
    for point in valid:
        if not kept or point in essential or point.cost < kept[-1].cost * (1 - MIN_GAIN_KEPT):
            kept.append(point)
    return tuple(kept)


def baselines_beside(
    runs: Sequence[RunSettings], solvers: Sequence[str], entries: Mapping[str, SuiteEntry]
) -> list[RunRecord]:
    """The stored runs of these solvers that had the instance, objective, budget and seed of one of `runs`.

    `entries` are the campaign's instances that belong to the suite, by their hash.
    """
    if not solvers:
        return []
    stored = stored_baselines()
    available = list(dict.fromkeys(run.solver for run in stored))
    wanted = available if ALL in solvers else list(dict.fromkeys(solvers))
    by_terms = defaultdict(list)
    for baseline in stored:
        if baseline.solver in wanted:
            by_terms[baseline.instance, *_terms(baseline)].append(baseline)

    chosen = {}
    for run in runs:
        if run.instance_hash not in entries:
            continue
        for baseline in by_terms[entries[run.instance_hash].name, *_terms(run)]:
            chosen[run.instance_hash, baseline.solver, baseline.seed] = _entered(baseline, beside=run)
    matched = {solver for _instance, solver, _seed in chosen}
    for solver in wanted:
        is_optional = ALL in solvers and matched
        if solver not in matched and not is_optional:
            raise InputError(_why_missing(solver, available))
    return list(chosen.values())


def _terms(run: RunSettings) -> tuple[object, ...]:
    return run.objective, run.time_limit, run.iterations, run.threads, run.seed


def _entered(baseline: RunRecord, beside: RunSettings) -> RunRecord:
    """The campaign may know the instance by another name, and may run the same solver itself."""
    names = {
        "instance": beside.instance,
        "instance_hash": beside.instance_hash,
        "solver": f"{baseline.solver} (stored)",
    }
    return baseline.model_copy(update=names)


def _why_missing(solver: str, available: list[str]) -> str:
    if solver not in available:
        choices = f"Choose {ALL}, or among: {', '.join(available)}."
        return f'there are no stored runs of "{solver}".{nearest_hint(solver, available)} {choices}'
    return (
        f"no stored run of {solver} had the terms of this campaign. Stored runs are for instances of {SUITE}, with "
        "their own time limits, one thread, the deterministic objective and seeds from 0. Keep to those, or run "
        f"{solver} here as one more solver."
    )
