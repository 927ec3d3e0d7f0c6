"""Memory and time per iteration against the number of legs. Each size runs in a fresh process."""

import subprocess
import sys
import time

import numpy as np
import psutil

import pftbench
from pftbench_solvers.engines.kernels.legs import usable_legs
from pftbench_solvers.engines.lagrangian.relaxation import Relaxation
from pftbench_solvers.engines.local_search.annealer import annealer_for
from pftbench_solvers.engines.local_search.search import Search
from pftbench_solvers.engines.local_search.settings import WARM
from pftbench_solvers.hybrid.schedule import compile_kernels

STATIONS = (60, 80, 105, 140)
PASSES = 30
SWEEPS = 10
# The relaxation is cooled from the first to the second, and timed at the second.
FIRST_PASS_TEMPERATURE = 0.1
LAST_PASS_TEMPERATURE = 0.02


def memory_in_use() -> int:
    return psutil.Process().memory_info().rss


def seconds_per_pass(relaxation: Relaxation) -> float:
    for temperature in np.geomspace(FIRST_PASS_TEMPERATURE, LAST_PASS_TEMPERATURE, PASSES):
        relaxation.iterate(temperature)
    began = time.perf_counter()
    for _ in range(PASSES):
        relaxation.iterate(LAST_PASS_TEMPERATURE)
    return (time.perf_counter() - began) / PASSES


def seconds_per_sweep(search: Search) -> float:
    began = time.perf_counter()
    search.sweep([WARM] * SWEEPS)
    return (time.perf_counter() - began) / SWEEPS


def measure(stations: int) -> None:
    """Print the row of one size."""
    compile_kernels()
    run = pftbench.Run(pftbench.generate("network", stations))
    memory_before = memory_in_use()
    annealer = annealer_for(run)
    relaxation = Relaxation(run.yard_problem, usable_legs(run.yard_problem))
    annealer.first_plan()
    pass_nanoseconds = 1e9 * seconds_per_pass(relaxation)
    sweep_nanoseconds = 1e9 * seconds_per_sweep(annealer.search)
    memory = memory_in_use() - memory_before
    legs = run.instance.polygon.legs
    per_leg = [round(value / legs, 1) for value in (memory, pass_nanoseconds, sweep_nanoseconds)]
    print(stations, legs, *per_leg, sep=",")


def measure_all() -> None:
    print("stations,legs,bytes_per_leg,relaxation_pass_ns_per_leg,annealing_sweep_ns_per_leg", flush=True)
    for stations in STATIONS:
        subprocess.run([sys.executable, __file__, str(stations)], check=True)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        measure(int(sys.argv[1]))
    else:
        measure_all()
