"""Runs with chosen costs, for tables and tests that need no solver."""

from pftbench import __version__
from pftbench.benchmark.record import RunRecord
from pftbench.benchmark.statistics.comparison import Case
from support import line


def run(solver, cost, seed=0, seconds=1.0, bound=None):
    """A cost of None is a crash."""
    status = "crashed" if cost is None else "optimal" if bound == cost else "feasible"
    trace = [] if cost is None else [{"seconds": seconds, "cost": cost, "valid": True}]
    known = {"instance": "x", "objective": "deterministic", "method": solver, "time_limit": 10}
    known["made_by"] = {"pftbench": __version__}
    return RunRecord(
        solver=solver, seed=seed, status=status, cost=cost, bound=bound, seconds=seconds, trace=trace, **known
    )


def case(name, *runs):
    return Case(name, line(), "deterministic", runs)
