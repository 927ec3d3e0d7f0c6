"""The `milp` solver."""

from typing import Any, Literal

from pydantic import Field, SerializerFunctionWrapHandler, field_validator, model_serializer

from pftbench import Declined, Parameters, Run
from pftbench_solvers.engines.mip.backends import check_backend
from pftbench_solvers.engines.mip.worker import warm_worker
from pftbench_solvers.milp.model import build_model, plan_from_model

__all__ = ["Milp", "MilpParameters", "build_model", "plan_from_model"]

# Pyomo and HiGHS together need about 3 kB for each leg.
MAX_LEGS = 3_000_000
# What the worker imports for each backend before the clock starts.
PYOMO_BACKEND_MODULES = ("pftbench_solvers.engines.mip.pyomo_solvers",)
BACKEND_MODULES = {
    "highs": ("pyomo.environ", "pyomo.contrib.solver.solvers.highs"),
    "scip": ("pftbench_solvers.engines.mip.scip",),
}


class MilpParameters(Parameters):
    formulation: Literal["strong", "plain"] = Field(
        "strong", description="strong, or plain: the same linking rows, with no reductions, cuts or starting plan"
    )
    gap: float = Field(0, ge=0, lt=1, description="Stop at this proved gap; 0.01 is 1%")
    backend: str = Field("highs", description="highs, scip, cbc, gurobi, cplex, or another MILP solver of Pyomo")

    @field_validator("backend")
    @classmethod
    def _installed(cls, name: str) -> str:
        check_backend(name.lower())
        return name.lower()

    @model_serializer(mode="wrap")
    def _without_default_backend(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """Reports group runs by their parameters, and some stored runs of version 0.1.0 name no backend."""
        values = serialize(self)
        if values.get("backend") == "highs":
            del values["backend"]
        return values


class Milp:
    """An exact mixed-integer program in Pyomo, solved by HiGHS or another backend, with a proved bound at any stop."""

    parameters = MilpParameters
    keeps_any_row = True
    keeps = ("whole_tracks", "merge", "min_cars", "max_resortings", "required", "forbidden", "routes", "stochastic")

    def warm_up(self, run: Run, parameters: MilpParameters) -> None:
        if run.instance.polygon.legs <= MAX_LEGS:
            warm_worker(
                run.threads,
                "pftbench_solvers.engines.mip.whole",
                also=BACKEND_MODULES.get(parameters.backend, PYOMO_BACKEND_MODULES),
            )

    def solve(self, run: Run, parameters: MilpParameters) -> None:
        from pftbench_solvers.engines.mip.whole import solve_run

        legs = run.instance.polygon.legs
        if legs > MAX_LEGS:
            raise Declined(
                f"{legs} possible legs are past this solver's limit of {MAX_LEGS}. "
                "Use hybrid, or lower max_routes or the number of flows."
            )
        solve_run(
            run,
            gap=parameters.gap,
            nodes=run.iterations,
            strong=parameters.formulation == "strong",
            through_pyomo=True,
            backend=parameters.backend,
        )
