"""How `ga` spends its budget: a first plan, and then one epoch after another."""

from pftbench import Run
from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.genetic.evolution import Evolution
from pftbench_solvers.engines.genetic.parameters import GeneticParameters
from pftbench_solvers.engines.genetic.pure import PureEvolution
from pftbench_solvers.engines.genetic.settings import EpochGrowth
from pftbench_solvers.engines.genetic.tally import Tally
from pftbench_solvers.engines.local_search.annealer import annealer_for, start_legs
from pftbench_solvers.engines.local_search.settings import FIRM


def evolve(run: Run, parameters: GeneticParameters) -> None:
    tally = Tally(Budget.left_in(run), parameters.patience)
    annealer = annealer_for(run)
    start = start_legs(run)
    evolution: Evolution | PureEvolution
    try:
        if parameters.sweeps > 0:
            annealer.first_plan(start)
            evolution = Evolution(annealer, parameters, tally, EpochGrowth())
        else:
            annealer.search.load(annealer.genes_of(start), FIRM)
            evolution = PureEvolution(annealer.search, parameters, tally)
        while not run.stop_reason:
            evolution.run_epoch(Budget.left_in(run), annealer.best, starts=[start])
            run.stop_reason = tally.stop_reason(annealer.best)
    finally:
        run.details.update(tally.effective_parameters)
        run.effective_parameters.update(tally.effective_parameters)
