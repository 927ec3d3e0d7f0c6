"""Crossover: the better parent takes over those of the other's clusters of destinations that improve it."""

import math
import time
from functools import partial

import numpy as np

from pftbench_solvers.engines.genetic.clusters import take_clusters
from pftbench_solvers.engines.genetic.settings import SETTINGS
from pftbench_solvers.engines.kernels.legs import Ints
from pftbench_solvers.engines.local_search.search import Individual, Search
from pftbench_solvers.engines.local_search.settings import FIRM


def cross(search: Search, one: Individual, other: Individual, seconds: float = math.inf) -> Individual:
    """A child that is no worse than either parent. No further cluster is tried after `seconds`."""
    better = one
    donor = other
    if donor.beats(better):
        better, donor = donor, better
    differing = np.flatnonzero(better.formed != donor.formed)
    if len(differing) == 0:
        return better

    deadline = time.perf_counter() + seconds
    search.load(better.genes, FIRM)
    seeds = np.concatenate([search.rng.permutation(differing) for _ in range(SETTINGS.crossover_passes)])
    sizes = _draw_cluster_sizes(search.rng, count=len(seeds), max_size=min(SETTINGS.max_cluster_size, len(differing)))
    work = partial(take_clusters, search.state, donor.genes, donor.formed, seeds, sizes)
    search.in_slices(len(seeds), work, deadline)
    child = search.descend(deadline)
    return better if better.beats(child) else child


def _draw_cluster_sizes(rng: np.random.Generator, count: int, max_size: int) -> Ints:
    max_ratio = max(1, max_size / SETTINGS.min_cluster_size)
    return np.ceil(SETTINGS.min_cluster_size * max_ratio ** rng.random(count)).astype(np.int64)
