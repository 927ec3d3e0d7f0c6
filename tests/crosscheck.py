"""Cross-check every prover on seeded instances of 7 to 10 stations, most of them with limits that bind.

Every other instance also has limits and minimum volumes at the edge of the tolerance, around a plan that is known.
Three in seven have caps on re-sorting.

The tests run a few seeds. The long mode is `python tests/crosscheck.py FIRST_SEED COUNT`.
"""

import math
import random
import sys
from collections import Counter
from itertools import combinations, permutations

import numpy as np

from edges import FIELDS, at_the_edge, with_uneven_flows
from pftbench import Destination, Instance, Plan, Run, evaluate, solve
from pftbench_solvers.engines.kernels.legs import usable_legs
from pftbench_solvers.engines.lagrangian.relaxation import Relaxation
from pftbench_solvers.engines.lagrangian.tree import Tree

PROVERS = {
    "plain milp": ("milp", {"formulation": "plain"}),
    "milp": ("milp", {}),
    "milp by scip": ("milp", {"backend": "scip"}),
    "hybrid": ("hybrid", {"direct_below": 0}),
}
MAX_NODES = 40
SECONDS = 20


def unlimited_data(rng):
    odd_share, hour = rng.choice([0, 0.15, 0.5]), rng.choice([1, 1, 1, 1e-5, 1e2])

    def amount(low, high):
        value = round(rng.uniform(low, high), rng.choice([0, 1, 2]))
        return rng.choice([0, low, value * 10 ** rng.uniform(-3, 3)]) if rng.random() < odd_share else value

    names = [f"S{k}" for k in range(rng.randint(7, 10))]
    branching = rng.choice([0, 0.3])
    edges = [
        (rng.choice(names[:k]) if rng.random() < branching else names[k - 1], names[k]) for k in range(1, len(names))
    ]
    edges += rng.sample([edge for edge in combinations(names, 2) if edge not in edges], rng.choice([0, 0, 1, 3]))
    pairs = list(rng.choice([combinations, permutations])(names, 2))
    speed = rng.choice([None, 40 / hour])
    return {
        "train_length": 50,
        "rules": {
            "merge": rng.choice(["free", "free", "by_destination"]),
            "local_trains": rng.choice(["paid", "paid", "free"]),
            "min_cars": rng.choice([0, 0, 0, 150, 250]),
            "max_routes": rng.choice([1, 2, 3]),
        },
        "stations": [
            {
                "id": name,
                "accumulation_hours": hour * amount(8, 12),
                "accumulation_sd": hour * amount(0, 2),
                "processing_hours": hour * amount(2, 7),
                "transit_hours": hour * amount(0, 6) * (rng.random() < 0.3),
            }
            for name in names
        ],
        "sections": [
            {"from": a, "to": b, "length_km": rng.choice([100, 120, 200]), "speed_kmh": speed} for a, b in edges
        ],
        "flows": [{"from": a, "to": b, "cars": amount(5, 120)} for a, b in rng.sample(pairs, min(len(pairs), 40))],
        "destinations": [
            {"from": a, "to": b, "status": rng.choice(["required", "forbidden"])}
            for a, b in rng.sample([pair for pair in pairs if pair not in edges], rng.choice([0, 0, 2]))
        ],
    }


def add_binding_limits(data, rng):
    """Set some limits below the loads of the optimum without limits, and mostly above what no plan avoids."""
    places = {(row["id"],): row for row in data["stations"]} | {(r["from"], r["to"]): r for r in data["sections"]}
    per_track = rng.choice([None, None, 150])
    ample = dict.fromkeys(["resort_cars", "sort_tracks", "processing_trains", "throughput_trains"], 10**9)
    gauged = Instance(
        **data
        | {"stations": [row | ample | {"cars_per_track": per_track} for row in data["stations"]]}
        | {"sections": [row | {"throughput_trains": 10**9} for row in data["sections"]]}
    )
    free = solve(Instance(**data), "milp", time_limit=SECONDS).plan
    direct = [Destination(route=routes[0], flows=[pair]) for pair, routes in gauged.polygon.routes.items()]
    if free is None:
        return
    loads = zip(evaluate(gauged, free).loads, evaluate(gauged, Plan(destinations=direct)).loads, strict=True)
    kinds = rng.sample(["resort_cars", "sort_tracks", "processing_trains", *FIELDS], rng.randint(1, 3))
    for best, unsorted in loads:
        if best.kind not in kinds or best.place not in places or rng.random() < 0.4:
            continue
        if best.kind == "sort_tracks":
            places[best.place] |= {"sort_tracks": max(3, round(best.load * 0.8)), "cars_per_track": per_track}
        elif best.load > unsorted.load + 1e-3:
            limit = unsorted.load + rng.choice([0.5, 0.7, 0.9]) * (best.load - unsorted.load)
            places[best.place][FIELDS.get(best.kind, best.kind)] = limit


def add_caps(data, rng):
    """A rule for all flows, figures for a few of them, or both."""
    if rng.random() < 0.7:
        data["rules"]["max_resortings"] = rng.choice([1, 2, 2, 3])
    share = rng.choice([0, 0.1, 0.3]) if "max_resortings" in data["rules"] else 0.4
    for flow in data["flows"]:
        if rng.random() < share:
            flow["max_resortings"] = rng.choice([0, 1, 1, 2, 2, 6])


def seeded_case(seed):
    """The instance, the objective, and any plan that its limits were set around."""
    rng = random.Random(seed)
    data = unlimited_data(rng)
    if seed % 2:
        data = with_uneven_flows(data, rng)
    if seed % 7 < 3:
        add_caps(data, random.Random(-seed - 1))
    if seed % 5:
        add_binding_limits(data, rng)
    objective, known_plan = rng.choice(["deterministic", "stochastic"]), None
    if seed % 2:
        known_plan = solve(Instance(**data), "milp", objective=objective, iterations=MAX_NODES).plan
    if known_plan:
        data = at_the_edge(data, known_plan, rng)
    return Instance(**data), objective, known_plan


def tree_bound(instance, objective, upper_bound):
    """The bound and the nodes of the Lagrangian tree by itself, which `hybrid` may pass over for SCIP."""
    problem = Run(instance, objective).yard_problem
    root = Relaxation(problem, usable_legs(problem))
    for temperature in np.geomspace(0.12, 0.0015, 150):
        root.iterate(temperature)
    tree = Tree(root, lambda: upper_bound, lambda *_: None, lambda: None)
    while not tree.finished and tree.nodes < MAX_NODES:
        tree.step()
    return tree.bound, tree.nodes


def crosscheck(seed, seconds=SECONDS):
    """Asserts that no prover's claim is refuted by another's plan; gives what happened, for counting."""
    instance, objective, known_plan = seeded_case(seed)
    options = {"objective": objective, "time_limit": seconds, "seed": seed}
    threads = {"hybrid": 2 if seed % 3 == 0 else 1}
    results = {
        name: solve(instance, solver, parameters=parameters, threads=threads.get(name, 1), **options)
        for name, (solver, parameters) in PROVERS.items()
    }
    costs = [result.cost for result in results.values() if result.valid]
    known = known_plan and evaluate(instance, known_plan, objective)
    if known and known.valid:
        costs.append(known.cost)
    best = min(costs, default=math.inf)
    allowed = best * (1 + 1e-6) + 1e-9
    for name, result in results.items():
        assert not result.message.startswith("The solver"), (seed, name, result.message)
        assert result.status != "violates_limits" or name == "hybrid", (seed, name, result.violations)
        assert "scip" not in result.details, (seed, name, result.details)
        assert result.status != "infeasible" or best == math.inf, (seed, name, "infeasible", best)
        assert (result.bound or 0) <= allowed, (seed, name, result.bound, best)
    seen = Counter(f"{name} {result.status}" for name, result in results.items())
    if known:
        seen["edge kept" if known.valid else "edge passed"] = 1
    if best < math.inf:
        # Given a worse plan than the best, the tree must not cut off the branch that holds the best.
        bound, nodes = tree_bound(instance, objective, best * 1.002)
        assert bound <= allowed, (seed, "tree", bound, best)
        seen["branched"] = int(nodes > 2)
    return seen


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    total = Counter()
    for seed in range(first, first + count):
        try:
            seen = crosscheck(seed)
        except AssertionError as error:
            seen = Counter(refuted=1)
            print("Refuted:", error, flush=True)
        if unproved := [key for key in seen if key.endswith((" feasible", "_limits", "no_plan"))]:
            print(f"Seed {seed}:", ", ".join(unproved), flush=True)
        total += seen
    print(dict(sorted(total.items())))
    sys.exit(1 if total["refuted"] else 0)
