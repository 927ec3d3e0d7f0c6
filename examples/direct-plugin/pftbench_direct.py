"""An example plug-in: the simplest rule that a planner might try."""

from itertools import pairwise

from pydantic import Field

import pftbench


class DirectParameters(pftbench.Parameters):
    least_cars: float = Field(150, ge=0, description="A flow this large gets its own destination")


class Direct:
    """Large flows ride direct; the rest ride local trains."""

    parameters = DirectParameters

    def solve(self, run: pftbench.Run, parameters: DirectParameters) -> None:
        polygon = run.instance.polygon
        carried: dict[tuple[str, ...], list[tuple[str, str]]] = {}
        for pair, cars in polygon.cars.items():
            route = polygon.routes[pair][0]
            rides_direct = cars >= parameters.least_cars
            legs = [route] if rides_direct else pairwise(route)
            for leg in legs:
                carried.setdefault(leg, []).append(pair)
        destinations = [pftbench.Destination(route=leg, flows=flows) for leg, flows in carried.items()]
        run.offer(pftbench.Plan(destinations=destinations))
