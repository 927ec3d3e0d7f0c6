import inspect
from dataclasses import fields

import pytest

import pftbench
from pftbench.solving.options import RunKeywords, RunOptions
from support import line, plan_of

RELEASED = {
    "time_limit": None,
    "iterations": None,
    "seed": 0,
    "objective": "deterministic",
    "threads": 1,
    "start": None,
    "parameters": None,
    "on_improvement": None,
}


def test_the_keywords_are_the_options():
    assert RunKeywords.__annotations__ == {f.name: f.type for f in fields(RunOptions) if f.name != "solver"}


@pytest.mark.parametrize("function", [pftbench.solve, pftbench.revise, pftbench.seasons])
def test_each_option_shows_in_the_signature_with_its_default(function):
    parameters = inspect.signature(function).parameters
    assert {name: parameters[name].default for name in RELEASED} == RELEASED
    assert parameters["solver"].default == "hybrid" and "options" not in parameters


def test_a_misspelt_option_is_refused():
    with pytest.raises(TypeError, match="timelimit"):
        pftbench.solve(line(), "classical", timelimit=1)


@pytest.mark.parametrize(
    ("given", "seconds"), [({}, 60), ({"iterations": 5}, None), ({"time_limit": 2, "iterations": 5}, 2)]
)
def test_the_default_time_limit_holds_only_without_any_budget(given, seconds):
    assert RunOptions(**given).seconds_allowed == seconds


def test_seasons_passes_every_option_on():
    seen = []

    class Recording:
        def solve(self, run, parameters):
            seen.append((run.seed, run.threads, run.iterations, run.objective, run.start))

    in_force = plan_of(AB="AC AD", BC="AC AD BD", CD="AD BD")
    start = plan_of(ABC="AC AD", BC="BD", CD="AD BD")
    instance = line({"AC": 900, "AD": 10, "BD": 10})
    found = []
    options = {"seed": 3, "threads": 2, "iterations": 7, "objective": "stochastic", "on_improvement": found.append}
    pftbench.seasons({"Q1": instance}, in_force, None, Recording(), start=start, **options)
    ((*others, started_from),) = seen
    assert others == [3, 2, 7, "stochastic"] and len(found) == 1
    assert ("A", "B", "C") in {destination.route for destination in started_from.destinations}


@pytest.mark.parametrize(
    "bad", [{"time_limit": 0}, {"iterations": 0}, {"seed": -1}, {"threads": 0}, {"objective": "x"}]
)
def test_every_function_refuses_a_bad_option(bad):
    plan = plan_of(AB="AC AD", BC="AC AD BD", CD="AD BD")
    calls = [
        (pftbench.solve, [line()]),
        (pftbench.revise, [line(), plan]),
        (pftbench.seasons, [{"Q1": line()}, plan]),
        (pftbench.sweep, [line(), "traffic", [1]]),
    ]
    for function, arguments in calls:
        with pytest.raises(pftbench.InputError, match=next(iter(bad)).replace("_", " ")):
            function(*arguments, solver="classical", **bad)
