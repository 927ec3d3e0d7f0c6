"""The sections that a table of distances implies."""

from collections import defaultdict
from collections.abc import Mapping

from pftbench.common.progress import report_progress
from pftbench.model.fields import Pair


def neighbours(distances: Mapping[Pair, float]) -> list[Pair]:
    """The pairs that have no station between them.

    Distances are along the shortest route, so B lies between A and C if AB + BC = AC, and then so does some neighbour
    of A, which is nearer than C and so already found. Three figures rounded to whole kilometres may be 1 out.
    """
    slack = 1.0 if all(float(km).is_integer() for km in distances.values()) else 0.15
    if min(distances.values(), default=0) <= 2 * slack:
        slack = 1e-9
    around: dict[str, dict[str, float]] = defaultdict(dict)
    for (one, other), km in distances.items():
        around[one][other] = around[other][one] = min(km, around[one].get(other, km))
    near: dict[str, set[str]] = defaultdict(set)
    for done, (one, reach) in enumerate(around.items()):
        report_progress("Finding the sections", done, len(around))
        for other in sorted(reach, key=reach.__getitem__):
            ways = (reach[via] + around[via][other] for via in near[one] if other in around[via])
            if not any(km <= reach[other] + slack for km in ways):
                near[one].add(other)
    return [(one, other) for one, other in distances if other in near[one] and one in near[other]]


def count_undirected(pairs: Mapping[Pair, object] | list[Pair]) -> tuple[int, int]:
    """How many stations there are, and how many pairs of them."""
    return len({end for pair in pairs for end in pair}), len({frozenset(pair) for pair in pairs})


def is_complete(pairs: Mapping[Pair, object] | list[Pair]) -> bool:
    stations, count = count_undirected(pairs)
    return stations > 2 and count == stations * (stations - 1) // 2


def look_like_distances(figures: Mapping[Pair, float]) -> bool:
    """Given for all pairs, the same both ways, and adding up along a sparse network, as flows hardly ever do."""
    if not is_complete(figures) or any(figures.get((b, a), value) != value for (a, b), value in figures.items()):
        return False
    stations, pairs = count_undirected(figures)
    sections = neighbours(figures)
    if count_undirected(sections)[1] > min(1.25 * stations, pairs - 1) or (stations == 3 and len(figures) == 3):
        return False
    km = {**{(b, a): value for (a, b), value in figures.items()}, **figures}
    ends = {one for one, _ in km}
    # The triangle inequality, over each section.
    return all(abs(km[a, c] - km[b, c]) <= km[a, b] + 1 for a, b in sections for c in ends - {a, b})
