"""Revise a good plan after its flows have moved: python reports/performance/revise.py [INSTANCE] [SOLVER...]

The plan in force is what `hybrid` finds in 15 s. Each flow is then multiplied by a seeded log-normal factor with a
deviation of 20%, and each solver gets 60 s for the best plan within 10 changes.
"""

import sys

import numpy as np

import pftbench

DEFAULT_INSTANCE = "mesh-100"
DEFAULT_SOLVERS = ["hybrid", "milp"]
SECONDS_FOR_PLAN_IN_FORCE = 15
SECONDS_FOR_REVISION = 60
FLOW_DEVIATION = 0.2
MAX_CHANGES = 10


def with_moved_flows(instance: pftbench.Instance) -> pftbench.Instance:
    rng = np.random.default_rng(0)
    data = instance.to_dict()
    for flow in data["flows"]:
        flow["cars"] = round(flow["cars"] * rng.lognormal(0, FLOW_DEVIATION), 2)
    return pftbench.Instance(**data)


def main(instance_name: str = DEFAULT_INSTANCE, *solvers: str) -> None:
    before = pftbench.load(instance_name)
    in_force = pftbench.solve(before, "hybrid", time_limit=SECONDS_FOR_PLAN_IN_FORCE).plan
    for solver in solvers or DEFAULT_SOLVERS:
        after = with_moved_flows(before)  # Made anew, so that no solver finds the routes already listed.
        revision = pftbench.revise(
            after, in_force, MAX_CHANGES, solver=solver, time_limit=SECONDS_FOR_REVISION, curve=False
        )
        result = revision.result
        gap = "none" if result.gap is None else f"{result.gap:.3%}"
        print(f"{solver}: {result.status}, cost {result.cost}, proved gap {gap}, {result.seconds:.1f} s")
        print(f"  in force {revision.in_force_cost}, saving {revision.saving}, {len(revision.changes)} changes")


if __name__ == "__main__":
    main(*sys.argv[1:])
