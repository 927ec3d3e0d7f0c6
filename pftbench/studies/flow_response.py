"""How a fixed plan's cost and loads follow its flows, as matrices, so that many days are costed at once."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array, csr_array

from pftbench.evaluation.loads import LOADS
from pftbench.evaluation.records import DestinationCost, Evaluation
from pftbench.model.polygon import Polygon
from pftbench.model.tolerance import TOLERANCE

# A row, a column and a value.
MatrixEntry = tuple[int, int, float]


class FlowResponse:
    """Arrays of cars have a row for each flow, in the polygon's order, and a column for each day."""

    def __init__(self, polygon: Polygon, evaluation: Evaluation) -> None:
        self._polygon = polygon
        self._formed = evaluation.destinations
        self._limit_row = {(load.kind, load.place): row for row, load in enumerate(evaluation.loads)}
        self._max_load = np.array([load.capacity + TOLERANCE for load in evaluation.loads])[:, None]
        self._carried, self._resorted = self._flows_by_destination()

        self._hours_per_car = np.array([_hours_per_car(destination) for destination in self._formed])
        self._processing_hours = np.array([destination.processing_hours for destination in self._formed])

        # Every load but that of tracks is linear, so three trial loads of each destination give its coefficients.
        when_empty = self._linear_loads(cars=0, resorted_cars=0)
        with_one_car = self._linear_loads(cars=1, resorted_cars=0)
        with_one_resorted = self._linear_loads(cars=1, resorted_cars=1)
        self._fixed_load = when_empty.sum(axis=1)[:, None]
        self._load_per_car = with_one_car - when_empty
        self._load_per_resorted_car = with_one_resorted - with_one_car

        origins = [destination.route[0] for destination in self._formed]
        self._cars_per_track = np.array([[polygon.stations[name].cars_per_track or np.inf] for name in origins])
        self._load_per_track = self._track_rows(origins)

    def costs_and_overloads(self, cars: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each day's cost but for accumulation, and whether each limit is broken on each day."""
        carried = self._carried @ cars
        resorted = self._resorted @ cars
        costs = self._hours_per_car @ carried + self._processing_hours @ resorted
        tracks = np.maximum(1, np.ceil((carried - TOLERANCE) / self._cars_per_track))
        loads = self._load_per_car @ carried + self._load_per_resorted_car @ resorted + self._load_per_track @ tracks
        return costs, loads + self._fixed_load > self._max_load

    def _flows_by_destination(self) -> tuple[csr_array, csr_array]:
        """Which flows each destination carries, and which of them are re-sorted at its end."""
        flow_number = {flow: k for k, flow in enumerate(self._polygon.cars)}
        carried: list[MatrixEntry] = []
        resorted: list[MatrixEntry] = []
        for k, destination in enumerate(self._formed):
            for flow in destination.flows:
                carried.append((k, flow_number[flow], 1))
                if flow[1] != destination.route[-1]:
                    resorted.append((k, flow_number[flow], 1))
        shape = len(self._formed), len(flow_number)
        return _matrix(carried, shape), _matrix(resorted, shape)

    def _linear_loads(self, cars: float, resorted_cars: float) -> csr_array:
        """What each destination would add to each limit if it carried so many cars."""
        kinds = {kind for kind, _place in self._polygon.capacities} - {"sort_tracks"}
        entries = []
        for k, destination in enumerate(self._formed):
            trial = replace(destination, cars=cars, resorted_cars=resorted_cars, ending_cars=cars - resorted_cars)
            for kind in kinds:
                for place, amount in LOADS[kind](self._polygon, trial).items():
                    if (kind, place) in self._limit_row:
                        entries.append((self._limit_row[kind, place], k, amount))
        return _matrix(entries, (len(self._limit_row), len(self._formed)))

    def _track_rows(self, origins: list[str]) -> csr_array:
        entries = []
        for k, origin in enumerate(origins):
            row = self._limit_row.get(("sort_tracks", (origin,)))
            if row is not None:
                entries.append((row, k, 1))
        return _matrix(entries, (len(self._limit_row), len(self._formed)))


def _hours_per_car(destination: DestinationCost) -> float:
    if not destination.cars:
        return 0.0
    return (destination.transit + destination.running) / destination.cars


def _matrix(entries: Iterable[MatrixEntry], shape: tuple[int, int]) -> csr_array:
    rows, columns, values = np.array(list(entries), dtype=float).reshape(-1, 3).T
    return coo_array((values, (rows.astype(int), columns.astype(int))), shape).tocsr()
