"""The MILP as people get it, to read and to add constraints to."""

import numpy as np

from pftbench import Problem
from pftbench_solvers.engines.kernels.legs import Floats, LegTable, further_track_rows, leg_table, usable_legs
from pftbench_solvers.engines.mip.statement import NO_LEGS, Statement, Subscript


class NamedFormulation(Statement):
    """The whole problem. It admits the same plans at the same costs as `Formulation`, and differs in two ways.

    - A `Problem` stands for an empty destination by a flow of 0 cars. No user knows those flows, so they are left out,
      and the rows `required` and `local_used` say what they meant.
    - Users add constraints, and look up variables and rows by name. So `ride` is always whole, and neither a `link`
      that the merge rule implies nor `further_tracks` that cannot be needed are left out.
    """

    def __init__(self, problem: Problem) -> None:
        usable = leg_table(problem, usable_legs(problem))
        candidates = np.unique(usable.candidate[~problem.candidates.void[usable.candidate]])
        super().__init__(problem, usable.leg[usable.cars > 0], NO_LEGS, candidates, whole_rides=True)
        self.flows = np.flatnonzero(problem.cars > 0)
        self._add_further_track_columns(further_track_rows(problem)[candidates] >= 0, self._max_full_tracks())

        self._add_chain_rows(self.flows)
        self._add_resorting_rows()
        self._add_link_rows(np.ones(len(self.free), dtype=bool))
        self._add_required_rows(usable)
        may_be_empty = np.isin(candidates, usable.candidate[usable.cars == 0])
        self._add_use_rows("local_used", problem.candidates.local[candidates] & ~may_be_empty)
        self._add_merge_rows()
        self._add_choice_rows()
        self._add_minimum_volume_rows(cap_flows=True)
        self._add_track_rows()
        self._add_limit_rows()

    def _max_full_tracks(self) -> Floats:
        """The tracks that each destination could fill to the end. It never needs more than these after its first."""
        cars_per_track = self.problem.limits.cars_per_track[self.problem.candidates.origin[self.candidates]]
        tracks = np.zeros(len(self.candidates))
        return np.floor_divide(self._max_cars, cars_per_track, out=tracks, where=cars_per_track > 0)

    def _add_required_rows(self, usable: LegTable) -> None:
        """A required destination is formed, by one of its allowed routes.

        Its flow has 0 cars, and no void candidate to ride in its place.
        """
        optional_flows = usable.flow[self.problem.candidates.void[usable.candidate]]
        flows = np.setdiff1d(np.flatnonzero(self.problem.cars == 0), optional_flows)
        rows = self._add_rows("required", [(Subscript.FLOW, flows)], lower=1)
        legs = np.isin(usable.flow, flows)
        row_of_leg = rows[np.searchsorted(flows, usable.flow[legs])]
        self.builder.add_entries(row_of_leg, self._form_of(usable.candidate[legs]), 1)
