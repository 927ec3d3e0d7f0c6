"""Railway train formation plans: compute them, verify them, compare the methods.

The names in ``__all__`` are the public API. They load on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.3.0"

if TYPE_CHECKING:
    from pftbench.benchmark.generator import generate as generate
    from pftbench.common.phrase import Phrase as Phrase
    from pftbench.comparing.api import compare as compare
    from pftbench.comparing.api import open_comparison as open_comparison
    from pftbench.comparing.comparison import Comparison as Comparison
    from pftbench.errors import Declined as Declined
    from pftbench.errors import InputError as InputError
    from pftbench.evaluation.evaluator import evaluate as evaluate
    from pftbench.evaluation.records import Evaluation as Evaluation
    from pftbench.evaluation.trips import trips as trips
    from pftbench.io.loading import load as load
    from pftbench.io.loading import load_periods as load_periods
    from pftbench.io.loading import load_plan as load_plan
    from pftbench.model.instance import Instance as Instance
    from pftbench.model.plan import Destination as Destination
    from pftbench.model.plan import Plan as Plan
    from pftbench.present.saving import save as save
    from pftbench.problem.arrays import Problem as Problem
    from pftbench.solving.interface import Parameters as Parameters
    from pftbench.solving.interface import Solver as Solver
    from pftbench.solving.result import Result as Result
    from pftbench.solving.run import Run as Run
    from pftbench.solving.solve import solve as solve
    from pftbench.studies.book import Book as Book
    from pftbench.studies.book import make_book as make_book
    from pftbench.studies.closures import close_sections as close_sections
    from pftbench.studies.diagnosis import diagnose as diagnose
    from pftbench.studies.revision.revise import revise as revise
    from pftbench.studies.revision.revision import Revision as Revision
    from pftbench.studies.risk import simulate as simulate
    from pftbench.studies.seasons.study import Seasons as Seasons
    from pftbench.studies.seasons.study import seasons as seasons
    from pftbench.studies.what_if import sweep as sweep
    from pftbench.studies.worth import explain as explain

_HOMES = {
    "Book": "studies.book",
    "Comparison": "comparing.comparison",
    "Declined": "errors",
    "Destination": "model.plan",
    "Evaluation": "evaluation.records",
    "InputError": "errors",
    "Instance": "model.instance",
    "Parameters": "solving.interface",
    "Phrase": "common.phrase",
    "Plan": "model.plan",
    "Problem": "problem.arrays",
    "Result": "solving.result",
    "Revision": "studies.revision.revision",
    "Run": "solving.run",
    "Seasons": "studies.seasons.study",
    "Solver": "solving.interface",
    "close_sections": "studies.closures",
    "compare": "comparing.api",
    "diagnose": "studies.diagnosis",
    "evaluate": "evaluation.evaluator",
    "explain": "studies.worth",
    "generate": "benchmark.generator",
    "load": "io.loading",
    "load_periods": "io.loading",
    "load_plan": "io.loading",
    "make_book": "studies.book",
    "open_comparison": "comparing.api",
    "revise": "studies.revision.revise",
    "save": "present.saving",
    "seasons": "studies.seasons.study",
    "simulate": "studies.risk",
    "solve": "solving.solve",
    "sweep": "studies.what_if",
    "trips": "evaluation.trips",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pftbench' has no attribute {name!r}")
    return getattr(import_module(f"pftbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
