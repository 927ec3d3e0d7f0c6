"""The `milp` solver."""

from pftbench import Declined, Parameters, Run
from pftbench_solvers.legs import starting_legs
from pftbench_solvers.worker import Message, WorkerDied, borrowed_worker, warm_worker


class Milp:
    """An exact mixed-integer program in Pyomo, solved by HiGHS, with a proved bound at any stop."""

    def warm_up(self, run: Run, parameters: Parameters) -> None:
        warm_worker(run.threads, "pftbench_solvers.milp.tasks", "pyomo.environ")

    def solve(self, run: Run, parameters: Parameters) -> None:
        from pftbench_solvers.milp.tasks import solve_whole

        problem = run.problem
        start = run.start and starting_legs(problem, problem.legs_of(run.start))

        def take(message: Message) -> None:
            kind, content = message
            if kind == "legs":
                run.offer(problem.plan(content))
            elif kind == "bound":
                run.prove_bound(content)
            elif kind == "infeasible":
                run.prove_infeasible()

        with borrowed_worker(run.threads) as worker:
            worker.start(solve_whole, problem, start, {"threads": run.threads, "random_seed": run.seed})
            try:
                while worker.busy and not run.should_stop():
                    for message in worker.messages(0.02):
                        take(message)
                for message in worker.stop():
                    take(message)
            except WorkerDied as error:
                raise Declined(str(error)) from None
