"""The MILP to take away: as a Pyomo model, or as a file."""

from pathlib import Path
from typing import Any, Literal

from pftbench import InputError, Instance, Plan, Problem, Run

# Python objects for every variable and row take some kB for each leg.
MAX_NAMED_LEGS = 1_000_000


def build_model(instance: Instance, objective: Literal["deterministic", "stochastic"] = "deterministic") -> Any:
    """The whole problem as a Pyomo ConcreteModel, indexed by station names. Its optimum is the best plan's cost."""
    from pftbench_solvers.engines.mip.named_model import named_model

    if objective not in ("deterministic", "stochastic"):
        raise InputError(f'unknown objective "{objective}". Choose deterministic or stochastic.')
    ModelExport().check_size(instance)
    return named_model(_Compilation(instance, objective).yard_problem)


def plan_from_model(model: Any) -> Plan:
    """The plan in the variables of a solved model from `build_model`."""
    from pftbench_solvers.engines.mip.named_model import plan_of_model

    return plan_of_model(model)


class _Compilation(Run):
    """A run that only compiles the problem, and takes a flow without any chain for an error in the input."""

    def prove_infeasible(self, reason: str = "") -> None:
        raise InputError(f"{reason} Allow a destination, or raise such a limit.")


class ModelExport:
    """Behind `pftbench export`."""

    def check_size(self, instance: Instance) -> None:
        legs = instance.polygon.legs
        if legs > MAX_NAMED_LEGS:
            raise InputError(
                f'"{instance.name}" has {legs} possible legs, and a model with names can have {MAX_NAMED_LEGS}. '
                "Lower max_routes or the number of flows, or solve it with hybrid."
            )

    def write(self, problem: Problem, path: Path) -> None:
        from pftbench_solvers.engines.mip.model_file import write_model
        from pftbench_solvers.engines.mip.named_model import named_model

        write_model(named_model(problem), path)
