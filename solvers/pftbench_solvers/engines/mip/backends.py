"""MILP solvers other than HiGHS: which are installed, and what each is asked to do."""

import logging
from dataclasses import dataclass
from importlib.util import find_spec

# Pyomo's interfaces for the names that people know.
PYOMO_NAMES = {"gurobi": "gurobi_direct", "cplex": "cplex_direct", "xpress": "xpress_direct"}
CURES = {
    "scip": "Run: pip install pyscipopt",
    "gurobi": "Run: pip install gurobipy",
    "cplex": "Run: pip install cplex",
    "xpress": "Run: pip install xpress",
    "cbc": "Put the program cbc on the PATH",
}


class BackendFailed(RuntimeError):
    pass


@dataclass(frozen=True)
class Request:
    """`deadline` is on the clock of `time.monotonic`. Any files go into `folder`."""

    backend: str
    deadline: float
    relative_gap: float
    absolute_gap: float
    threads: int
    seed: int
    nodes: int | None
    folder: str | None
    presolve: bool = True


def check_backend(name: str) -> None:
    """Raises a ValueError that says why this backend cannot be used."""
    if name == "highs" or (find_spec("pyscipopt") if name == "scip" else _pyomo_finds(PYOMO_NAMES.get(name, name))):
        return
    cure = CURES.get(name, "Install it")
    raise ValueError(f'the MILP solver "{name}" is not installed, or has no licence. {cure}, or use backend=highs')


def _pyomo_finds(name: str) -> bool:
    from pyomo.contrib.solver.common.factory import SolverFactory as NewInterfaces
    from pyomo.environ import SolverFactory

    # Pyomo would take any unknown name for a program to run.
    known = name in SolverFactory and not name.startswith("_")
    unknown = ValueError(
        f'"{name}" is no MILP solver that Pyomo drives. Choose highs, {", ".join(CURES)}, or another name from '
        "`pyomo help --solvers`"
    )
    if not known:
        raise unknown
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)  # Its warnings go to standard output.
    try:
        if name in NewInterfaces:
            solver = NewInterfaces(name)
            takes_integers, available = "rel_gap" in solver.config, solver.available()
        else:
            solver = SolverFactory(name)
            takes_integers = hasattr(solver, "has_capability") and solver.has_capability("integer")
            available = solver.available(exception_flag=False)
    except Exception:  # Each interface has its own way to miss its library.
        return False
    finally:
        logger.setLevel(level)
    if not takes_integers:
        raise unknown
    return bool(available)
