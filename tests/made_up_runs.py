"""Runs with chosen costs, for tables and tests that need no solver."""

from pftbench import __version__
from pftbench.benchmark.record import RunRecord
from pftbench.benchmark.statistics.comparison import Case
from support import line


def run(solver, cost, seed=0, seconds=1.0, bound=None):
    """A cost of None is a crash."""
    if cost is None:
        status = "crashed"
        trace = []
    else:
        status = "optimal" if bound == cost else "feasible"
        trace = [{"seconds": seconds, "cost": cost, "valid": True}]
    return RunRecord(
        instance="x",
        solver=solver,
        method=solver,
        objective="deterministic",
        seed=seed,
        time_limit=10,
        made_by={"pftbench": __version__},
        status=status,
        cost=cost,
        bound=bound,
        seconds=seconds,
        trace=trace,
    )


def changed(record, **fields):
    return RunRecord(**record.model_dump() | fields)


def traced(solver, *points, **fields):
    """`points` are the seconds and cost of each valid plan. The run ends with the last, and its limit is 10 s."""
    seconds, cost = points[-1]
    trace = [{"seconds": seconds, "cost": cost, "valid": True} for seconds, cost in points]
    return changed(run(solver, cost, seconds=seconds), trace=trace, **fields)


def case(name, *runs, instance=None, **fields):
    return Case(name, instance or line(), "deterministic", runs, **fields)
