"""MILP solvers other than HiGHS: which are installed, and what each is asked to do."""

import logging
from dataclasses import dataclass
from importlib.util import find_spec

# Pyomo's interfaces for the names that people know.
PYOMO_NAMES = {"gurobi": "gurobi_direct", "cplex": "cplex_direct", "xpress": "xpress_direct"}
INSTALL_ADVICE = {
    "scip": "Run: pip install pyscipopt",
    "gurobi": "Run: pip install gurobipy",
    "cplex": "Run: pip install cplex",
    "xpress": "Run: pip install xpress",
    "cbc": "Put the program cbc on the PATH",
}
# The shortest time limit that a MILP solver is given.
MIN_SECONDS = 1e-3


class BackendFailed(RuntimeError):
    pass


@dataclass(frozen=True)
class BackendRequest:
    """`deadline` is on the clock of `time.monotonic`. Any files go into `folder`."""

    backend: str
    deadline: float
    relative_gap: float
    absolute_gap: float
    threads: int
    seed: int
    max_nodes: int | None
    folder: str | None
    presolve: bool = True


def check_backend(name: str) -> None:
    """Raises a ValueError that says why this backend cannot be used."""
    if not _is_installed(name):
        advice = INSTALL_ADVICE.get(name, "Install it")
        raise ValueError(
            f'the MILP solver "{name}" is not installed, or has no licence. {advice}, or use backend=highs'
        )


def _is_installed(name: str) -> bool:
    if name == "highs":
        return True
    if name == "scip":
        return find_spec("pyscipopt") is not None
    return _pyomo_finds(PYOMO_NAMES.get(name, name))


def _pyomo_finds(name: str) -> bool:
    """Raises a ValueError if the name is not that of a MILP solver."""
    from pyomo.contrib.solver.common.factory import SolverFactory as NewInterfaces
    from pyomo.environ import SolverFactory

    # Pyomo would take any unknown name for a program to run.
    if name not in SolverFactory or name.startswith("_"):
        raise _not_a_milp_solver(name)
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL)  # Its warnings go to standard output.
    try:
        if name in NewInterfaces:
            solver = NewInterfaces(name)
            takes_integers = "rel_gap" in solver.config
            available = solver.available()
        else:
            solver = SolverFactory(name)
            takes_integers = hasattr(solver, "has_capability") and solver.has_capability("integer")
            available = solver.available(exception_flag=False)
    except Exception:  # Each interface has its own way to miss its library.
        return False
    finally:
        logger.setLevel(level)
    if not takes_integers:
        raise _not_a_milp_solver(name)
    return bool(available)


def _not_a_milp_solver(name: str) -> ValueError:
    return ValueError(
        f'"{name}" is no MILP solver that Pyomo drives. Choose highs, {", ".join(INSTALL_ADVICE)}, or another name '
        "from `pyomo help --solvers`"
    )
