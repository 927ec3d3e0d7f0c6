"""Two solvers in a file. Copy it, and try: pftbench solve butko2017 --solver mine.py:Direct"""

from itertools import pairwise

from pydantic import Field

import pftbench


def plan_with(polygon, direct):
    """The flows in `direct` get their own destinations, and the rest ride local trains."""
    carried = {}
    for pair in polygon.cars:
        route = polygon.routes[pair][0]
        legs = [route] if pair in direct else pairwise(route)
        for leg in legs:
            carried.setdefault(leg, []).append(pair)
    destinations = [pftbench.Destination(route=leg, flows=flows) for leg, flows in carried.items()]
    return pftbench.Plan(destinations=destinations)


class Direct:
    """Every flow gets its own destination."""

    def solve(self, run, parameters):
        polygon = run.instance.polygon
        run.offer(plan_with(polygon, direct=polygon.cars))


class DescentParameters(pftbench.Parameters):
    flips: int = Field(1, ge=1, description="Flows switched between direct and local in one move")


class Descent:
    """A random descent over the choice of flows that ride direct."""

    parameters = DescentParameters

    def solve(self, run, parameters):
        polygon = run.instance.polygon
        pairs = list(polygon.cars)
        direct = set(pairs)
        best_score = None
        iteration = 0
        while run.iterations is None or iteration < run.iterations:
            iteration += 1
            run.checkpoint()  # Ends the run when time is up.
            flipped = {pairs[index] for index in run.rng.integers(len(pairs), size=parameters.flips)}
            trial = direct.symmetric_difference(flipped)
            plan = plan_with(polygon, trial)
            evaluation = pftbench.evaluate(run.instance, plan, run.objective)
            score = (len(evaluation.violations), evaluation.cost)  # Fewer violations first, and then a lower cost.
            if best_score is None or score < best_score:
                direct = trial
                best_score = score
                run.offer(plan)
