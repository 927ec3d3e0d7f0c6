"""Group stored runs into cases, and set each beside all that is known of its instance."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pftbench.benchmark.known.content import content_key
from pftbench.benchmark.known.given import GivenReference, given_costs
from pftbench.benchmark.known.knowledge import KnownCost, Origin
from pftbench.benchmark.known.stored import stored_knowledge
from pftbench.benchmark.record import RunRecord
from pftbench.benchmark.statistics.comparison import Case
from pftbench.benchmark.suite.catalogue import suite_entry
from pftbench.common.formatting import listed
from pftbench.evaluation.evaluator import evaluate
from pftbench.model.fields import Objective, validated
from pftbench.model.instance import Instance
from pftbench.model.plan import Plan

HASH_DIGITS_SHOWN = 6


def cases_of(
    runs: list[RunRecord], instances: Mapping[str, Instance], references: Sequence[GivenReference], warnings: list[str]
) -> list[Case]:
    """One for each instance and objective. `instances` is by hash."""
    cases = _grouped(runs, instances)
    contents = [content_key(case.instance) for case in cases]
    cases = [_with_knowledge(case, content, references) for case, content in zip(cases, contents, strict=True)]
    cases = _with_plans_shared(cases, contents, warnings)
    return _without_trust_in_refuted_solvers(cases)


def _grouped(runs: list[RunRecord], instances: Mapping[str, Instance]) -> list[Case]:
    """A case's name shows the hash or the objective where that is needed."""
    grouped: dict[tuple[str, Objective], list[RunRecord]] = defaultdict(list)
    for run in runs:
        grouped[run.instance_hash, run.objective].append(run)
    instances_by_name = Counter(instance.name for instance in instances.values())
    objectives = {run.objective for run in runs}

    cases = []
    for (key, objective), own_runs in grouped.items():
        instance = instances[key]
        name = instance.name
        if instances_by_name[instance.name] > 1:
            name += f" #{key[:HASH_DIGITS_SHOWN]}"
        if len(objectives) > 1:
            name += f" ({objective})"
        cases.append(Case(name, instance, objective, tuple(own_runs)))
    return cases


def _with_knowledge(case: Case, content: str, references: Sequence[GivenReference]) -> Case:
    stored = stored_knowledge(case.instance, content, case.objective)
    own_references = [reference for reference in references if reference.content == content]
    given = given_costs(own_references, case.instance, case.objective)
    return replace(case, known=replace(stored, costs=(*stored.costs, *given)), suite_entry=suite_entry(content))


def _with_plans_shared(cases: list[Case], contents: list[str], warnings: list[str]) -> list[Case]:
    """A plan found on the same instance under another name, or under the other objective, is a known plan too."""
    by_content = defaultdict(list)
    names = defaultdict(list)
    for case, content in zip(cases, contents, strict=True):
        by_content[content].append(case)
        names[content, case.objective].append(case.name)
    for copies in names.values():
        if len(copies) > 1:
            warnings.append(f"{listed(copies)} are the same instance, so it counts {len(copies)} times in the tests.")

    shared = []
    for case, content in zip(cases, contents, strict=True):
        others = [other for other in by_content[content] if other is not case]
        costs = [cost for other in others if (cost := _cost_of_best_plan(other, case))]
        shared.append(replace(case, known=replace(case.known, costs=(*case.known.costs, *costs))))
    return shared


def _cost_of_best_plan(other: Case, case: Case) -> KnownCost | None:
    run = other.cheapest_run
    if run is None or run.plan is None:
        return None
    evaluation = evaluate(case.instance, validated(Plan, run.plan), case.objective)
    return KnownCost(evaluation.cost, Origin.RUNS, f"{run.solver} on {other.name}") if evaluation.valid else None


def _without_trust_in_refuted_solvers(cases: list[Case]) -> list[Case]:
    """A solver with one false proof may have others that no known plan happens to refute."""
    refuted = {run.solver for case in cases for run in case.runs if case.refutes(run)}

    def judged(run: RunRecord) -> RunRecord:
        return run.model_copy(update={"trusted": False}) if run.solver in refuted else run

    return [replace(case, runs=tuple(map(judged, case.runs))) for case in cases]
