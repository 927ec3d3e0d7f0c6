"""The `hybrid` solver. `schedule` says what happens in which order, and is the place to start reading."""

from pftbench import Instance, Run
from pftbench_solvers.engines.budget import Budget
from pftbench_solvers.engines.kernels.readiness import KernelSet
from pftbench_solvers.engines.mip.worker import warm_worker
from pftbench_solvers.hybrid.parameters import HybridParameters
from pftbench_solvers.hybrid.settings import SETTINGS

_KERNELS = KernelSet("pftbench_solvers.hybrid.schedule")
# The modules that worker processes import before the clock starts.
_HIGHS_MODULE = "pftbench_solvers.engines.mip.whole"
_SCIP_MODULE = "pftbench_solvers.engines.mip.branch_and_cut"


class Hybrid:
    """The GA, a Lagrangian bound and branch and cut working together: a near-optimal plan and a proof of how near."""

    parameters = HybridParameters
    keeps_any_row = True
    keeps = ("whole_tracks", "merge", "min_cars", "max_resortings", "required", "forbidden", "routes", "stochastic")

    def needs_compiling(self, instance: Instance, parameters: HybridParameters) -> bool:
        return not _goes_straight_to_highs(instance, parameters) and _KERNELS.need_compiling

    def solve_while_compiling(self, run: Run, parameters: HybridParameters) -> bool:
        if run.instance.polygon.legs > SETTINGS.max_small_legs:
            return False
        from pftbench_solvers.hybrid.cold_start import solve_while_compiling

        run.effective_parameters.update(population=0, generations=0)
        return solve_while_compiling(run, _KERNELS, parameters.gap)

    def warm_up(self, run: Run, parameters: HybridParameters) -> None:
        if _goes_straight_to_highs(run.instance, parameters):
            warm_worker(threads=run.threads, module=_HIGHS_MODULE)
            return
        _KERNELS.load()
        # One worker recombines plans. The proof keeps another between its turns.
        warm_worker(threads=1, module=_HIGHS_MODULE, also=(_SCIP_MODULE,), count=2)

    def solve(self, run: Run, parameters: HybridParameters) -> None:
        run.effective_parameters.update(population=0, generations=0)  # The run may end before the GA starts.
        if _goes_straight_to_highs(run.instance, parameters):
            from pftbench_solvers.engines.mip.whole import solve_run

            nodes = Budget.left_in(run).max_steps(per_iteration=SETTINGS.nodes_per_iteration)
            solve_run(run, gap=parameters.gap, nodes=nodes, strong=True, through_pyomo=False)
        else:
            from pftbench_solvers.hybrid.schedule import HybridSchedule

            HybridSchedule(run, parameters).work()


def _goes_straight_to_highs(instance: Instance, parameters: HybridParameters) -> bool:
    return instance.polygon.legs < parameters.direct_below
