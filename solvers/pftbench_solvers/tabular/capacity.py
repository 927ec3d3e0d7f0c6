"""Step 6: where a station re-sorts more than it can, go back to an earlier plan or let more cars pass."""

import numpy as np

from pftbench_solvers.engines.kernels.legs import Floats
from pftbench_solvers.engines.textbook import passing_savings
from pftbench_solvers.tabular.adjustment import Adjuster

# An overloaded station's t first gets this share of the mean t on top, and that surcharge then grows by this factor.
FIRST_SURCHARGE = 0.1
SURCHARGE_GROWTH = 1.4
MAX_TRIALS = 40


def keep_resorting_capacity(adjuster: Adjuster, reserve: float) -> None:
    formation = adjuster.formation
    working = adjuster.working
    working.capacity()
    if formation.keeps_capacity():
        return
    _restore_capacity(adjuster, reserve)
    if formation.keeps_capacity():
        adjuster.offer()
        adjuster.improve(reserve, within_capacity=True)
        working.capacity_adjustments_end()


def _restore_capacity(adjuster: Adjuster, reserve: float) -> None:
    """Try both ways, and take the plan with the higher F. If neither keeps the capacity, the plan stays as it is."""
    formation = adjuster.formation
    overloading_legs = formation.legs()

    passing_value = None
    if _let_more_cars_pass(adjuster, reserve):
        passing_value = formation.value()
    passing_legs = formation.legs()

    earlier_value = None
    if adjuster.last_within_capacity is not None:
        formation.move(old=passing_legs, new=adjuster.last_within_capacity)
        earlier_value = formation.value()

    if passing_value is not None and (earlier_value is None or passing_value > earlier_value):
        formation.move(old=formation.legs(), new=passing_legs)
    elif earlier_value is None:
        formation.move(old=passing_legs, new=overloading_legs)
    adjuster.working.capacity_restored(earlier_value, passing_value)


def _let_more_cars_pass(adjuster: Adjuster, reserve: float) -> bool:
    """Count re-sorting at overloaded stations as ever dearer, and adjust the plan to that, until none is overloaded."""
    formation = adjuster.formation
    true_hours = formation.saving_hours
    station_saving = formation.station_saving
    positive_savings = station_saving[station_saving > 0]
    mean_saving = positive_savings.mean() if len(positive_savings) else 1.0
    surcharge: Floats = np.zeros(len(station_saving))
    try:
        for _trial in range(MAX_TRIALS):
            overloaded = formation.overloaded()
            surcharge[overloaded] = np.maximum(FIRST_SURCHARGE * mean_saving, SURCHARGE_GROWTH * surcharge[overloaded])
            surcharge = _rounded_up(surcharge)
            formation.saving_hours, _ = passing_savings(formation.problem, station_saving + surcharge)
            in_time = adjuster.improve_on_trial(reserve)
            if not in_time or formation.keeps_capacity():
                break
    finally:
        formation.saving_hours = true_hours
    fits = formation.keeps_capacity()
    adjuster.working.surcharged(surcharge, fits)
    return fits


def _rounded_up(hours: Floats) -> Floats:
    """To hundredths, which are short enough for the working. A hundredth stays one despite rounding errors."""
    return np.ceil(100 * hours - 1e-6) / 100
