"""Railway train formation plans: compute them, verify them, compare the methods.

The names in ``__all__`` are the public API. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

if TYPE_CHECKING:
    from pftbench.analysis.diagnosis import diagnose as diagnose
    from pftbench.analysis.risk import simulate as simulate
    from pftbench.analysis.what_if import sweep as sweep
    from pftbench.analysis.worth import explain as explain
    from pftbench.errors import Declined as Declined
    from pftbench.errors import InputError as InputError
    from pftbench.evaluation.evaluator import evaluate as evaluate
    from pftbench.evaluation.records import Evaluation as Evaluation
    from pftbench.evaluation.trips import trips as trips
    from pftbench.files.loading import load as load
    from pftbench.files.loading import load_periods as load_periods
    from pftbench.files.loading import load_plan as load_plan
    from pftbench.generator import generate as generate
    from pftbench.model.instance import Instance as Instance
    from pftbench.model.plan import Destination as Destination
    from pftbench.model.plan import Plan as Plan
    from pftbench.phrase import Phrase as Phrase
    from pftbench.problem.arrays import Problem as Problem
    from pftbench.revision.revise import revise as revise
    from pftbench.revision.revision import Revision as Revision
    from pftbench.saving import save as save
    from pftbench.seasonal.study import Seasons as Seasons
    from pftbench.seasonal.study import seasons as seasons
    from pftbench.solving.interface import Parameters as Parameters
    from pftbench.solving.interface import Solver as Solver
    from pftbench.solving.result import Result as Result
    from pftbench.solving.run import Run as Run
    from pftbench.solving.solve import solve as solve

_HOMES = {
    "Declined": "errors",
    "Destination": "model.plan",
    "Evaluation": "evaluation.records",
    "InputError": "errors",
    "Instance": "model.instance",
    "Parameters": "solving.interface",
    "Phrase": "phrase",
    "Plan": "model.plan",
    "Problem": "problem.arrays",
    "Result": "solving.result",
    "Revision": "revision.revision",
    "Run": "solving.run",
    "Seasons": "seasonal.study",
    "Solver": "solving.interface",
    "diagnose": "analysis.diagnosis",
    "evaluate": "evaluation.evaluator",
    "explain": "analysis.worth",
    "generate": "generator",
    "load": "files.loading",
    "load_periods": "files.loading",
    "load_plan": "files.loading",
    "revise": "revision.revise",
    "save": "saving",
    "seasons": "seasonal.study",
    "simulate": "analysis.risk",
    "solve": "solving.solve",
    "sweep": "analysis.what_if",
    "trips": "evaluation.trips",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pftbench' has no attribute {name!r}")
    return getattr(import_module(f"pftbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
