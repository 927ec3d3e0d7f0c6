"""Commands on one plan: solve and check."""

from pathlib import Path
from typing import Annotated

import typer

import pftbench
from pftbench.cli import options
from pftbench.cli.streams import print_json
from pftbench.wording import number, percent

PlanName = Annotated[
    str, typer.Argument(metavar="PLAN", help="A plan file, the output of `solve --json`, or a bundled name.")
]


def solve(
    instance: options.InstanceName,
    solver: options.SolverName = options.DEFAULT_SOLVER,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    objective: options.Objective = options.ObjectiveChoice.deterministic,
    threads: options.Threads = 1,
    settings: options.Settings = None,
    start: Annotated[str | None, typer.Option(metavar="PLAN", help="A plan to start from.")] = None,
    out: Annotated[list[Path] | None, typer.Option(metavar="FILE", help="Write the plan here.")] = None,
    explain: options.Explain = False,
    as_json: options.AsJson = False,
) -> None:
    """Compute a plan. Ctrl-C or the time limit gives the best plan so far."""
    from pftbench.cli import console
    from pftbench.solving.working import best_plans_table

    loaded = console.open_instance(instance)
    with console.live_progress(solver) as on_improvement:
        result = pftbench.solve(
            loaded,
            solver,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            objective=objective.value,
            threads=threads,
            start=pftbench.load_plan(start) if start else None,
            parameters=options.parse_settings(settings),
            on_improvement=on_improvement,
        )
    why = pftbench.explain(loaded, result.plan, objective.value) if explain and result.plan else None
    if as_json:
        print_json(result.to_dict() | ({"explanation": why.to_dict()} if why else {}))
    else:
        if explain:
            console.show_working(result.details)
        if ranking := best_plans_table(loaded, result.details):
            console.show_table(ranking, most=None)
        console.show_tables(why.tables(loaded) if why else [])
        if result.evaluation:
            console.show_evaluation(loaded, result.evaluation)
        proof = "" if result.bound is None else f", bound {number(result.bound)}"
        proof += "" if result.gap is None else f", gap {percent(result.gap)}"
        stop = ", stopped by Ctrl-C" if result.interrupted else ""
        console.say(
            f"{result.solver} on {result.instance}: {result.status}{proof}, {result.seconds:.2f} s{stop}.",
            "bold",
        )
        if result.message:
            console.say(result.message)
    for path in out or () if result.plan else ():
        assert result.plan
        pftbench.save(result.plan, path)
    raise typer.Exit(0 if result.valid else 1)


def check(
    instance: options.InstanceName,
    plan: PlanName,
    objective: options.Objective = options.ObjectiveChoice.deterministic,
    explain: options.Explain = False,
    as_json: options.AsJson = False,
) -> None:
    """Cost a plan and list all that it violates."""
    from pftbench.cli import console

    loaded = console.open_instance(instance)
    given = pftbench.load_plan(plan)
    evaluation = pftbench.evaluate(loaded, given, objective.value)
    why = pftbench.explain(loaded, given, objective.value) if explain and evaluation.complete else None
    if as_json:
        print_json(evaluation.to_dict() | ({"explanation": why.to_dict()} if why else {}))
    else:
        console.show_tables(why.tables(loaded) if why else [])
        console.show_evaluation(loaded, evaluation)
        if evaluation.valid:
            console.say("The plan is valid.", "bold green")
    raise typer.Exit(0 if evaluation.valid else 1)
