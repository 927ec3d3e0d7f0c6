"""Limits and minimum volumes at the edge of the tolerance, and the optimum of an exported model."""

import highspy
import pyscipopt

from pftbench import Instance, evaluate

FIELDS = {"station_throughput": "throughput_trains", "section_throughput": "throughput_trains"}
# By how much a load passes its limit. The evaluator allows the first four.
EXCESSES = (0, 3e-7, 9.9e-7, 1e-6, 1.01e-6, 1.5e-6, 4e-6, 3e-5)


def with_uneven_flows(data, rng):
    """Cars a day as they come from a week's count, or from tonnes a year: with a common step, or with none."""
    divisor = rng.choice([1, 1, 7, 3.65, 0.623 * 3.65, None])
    flows = [flow | {"cars": flow["cars"] / (divisor or rng.uniform(0.8, 1.2))} for flow in data["flows"]]
    return data | {"flows": flows}


def near(value, sign, may_break, rng):
    """As a spreadsheet rounds it, or moved by one of EXCESSES."""
    breaks = may_break and rng.random() < 0.6
    if rng.random() < 0.3:
        return round(value, rng.choice([5, 4]) if breaks else 6)
    return max(0.0, value + sign * rng.choice(EXCESSES[4:] if breaks else EXCESSES[:4]))


def at_the_edge(data, plan, rng):
    """The instance with some limits, minimum volumes and tracks that this plan only just keeps, or only just breaks."""
    stations = {(row["id"],): dict(row) for row in data["stations"]}
    sections = {(row["from"], row["to"]): dict(row) for row in data["sections"]}
    exceptions = {(row["from"], row["to"]): dict(row) for row in data.get("destinations", ())}
    ample = dict.fromkeys(["processing_trains", "throughput_trains"], 10**9)
    gauged = data | {
        "stations": [{"resort_cars": 10**9} | row | ample for row in data["stations"]],
        "sections": [row | {"throughput_trains": 10**9} for row in data["sections"]],
    }
    evaluation, may_break = evaluate(Instance(**gauged), plan), rng.random() < 0.5
    loads = [x for x in evaluation.loads if x.load > 0 and x.kind != "sort_tracks" and x.place in stations | sections]
    for load in rng.sample(loads, min(len(loads), rng.choice([0, 1, 2, 4]))):
        row = (stations | sections)[load.place]
        field = FIELDS.get(load.kind, load.kind)
        row[field] = near(load.load, -1, may_break, rng) + row.get("passenger_trains", 0) * (load.kind in FIELDS)
    ridden = [d for d in evaluation.destinations if d.cars > 1e-3]
    for d in rng.sample(ridden, min(len(ridden), rng.choice([0, 1, 2]))):
        ends = {"from": d.route[0], "to": d.route[-1]}
        exceptions.setdefault((d.route[0], d.route[-1]), ends)["min_cars"] = near(d.cars, 1, may_break, rng)
    for d in rng.sample(ridden, min(len(ridden), rng.choice([0, 0, 1]))):
        tracks = rng.choice([1, 2, 3])
        per_track = max(1e-4, near(d.cars, -1, may_break, rng) / tracks)
        others = [x.cars for x in evaluation.destinations if x.route[0] == d.route[0] and x is not d]
        taken = tracks + sum(int(cars / per_track) + 1 for cars in others)
        stations[d.route[:1]] |= {"cars_per_track": per_track, "sort_tracks": min(taken, 10**9)}
    return data | {
        "stations": list(stations.values()),
        "sections": list(sections.values()),
        "destinations": list(exceptions.values()),
    }


def optima_of(path):
    """What HiGHS and SCIP find in a model's file, at their own default tolerances; None for infeasible."""
    highs, scip = highspy.Highs(), pyscipopt.Model()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return [highs.getObjectiveValue() if optimal else None, scip.getObjVal() if scip.getNSols() else None]
