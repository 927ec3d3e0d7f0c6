"""The sections that a table of distances implies."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from pftbench.common.progress import report_progress
from pftbench.model.fields import Pair

# Three distances that were each rounded to whole kilometres, or to tenths, may fail to add up by this much.
WHOLE_KM_SLACK = 1.0
TENTHS_SLACK = 0.15
EXACT_SLACK = 1e-9
# Figures are taken for distances only if they leave a network as sparse as this.
MAX_SECTIONS_PER_STATION = 1.25


def neighbours(distances: Mapping[Pair, float]) -> list[Pair]:
    """The pairs that have no station between them.

    Distances are along the shortest route, so B lies between A and C if AB + BC = AC, and then so does some neighbour
    of A, which is nearer than C and so already found.
    """
    slack = _rounding_slack(distances.values())
    km_from: dict[str, dict[str, float]] = defaultdict(dict)
    for (one, other), km in distances.items():
        shorter = min(km, km_from[one].get(other, km))
        km_from[one][other] = shorter
        km_from[other][one] = shorter

    adjacent: dict[str, set[str]] = defaultdict(set)
    for done, (station, km_to) in enumerate(km_from.items()):
        report_progress("Finding the sections", done, len(km_from))
        for other in sorted(km_to, key=km_to.__getitem__):
            indirect = (km_to[via] + km_from[via][other] for via in adjacent[station] if other in km_from[via])
            if not any(km <= km_to[other] + slack for km in indirect):
                adjacent[station].add(other)
    return [(one, other) for one, other in distances if other in adjacent[one] and one in adjacent[other]]


def _rounding_slack(distances: Collection[float]) -> float:
    slack = WHOLE_KM_SLACK if all(float(km).is_integer() for km in distances) else TENTHS_SLACK
    # Beside so short a distance, the slack would hide real sections.
    if min(distances, default=0) <= 2 * slack:
        return EXACT_SLACK
    return slack


def count_stations(pairs: Collection[Pair]) -> int:
    return len({end for pair in pairs for end in pair})


def count_undirected(pairs: Collection[Pair]) -> int:
    return len({frozenset(pair) for pair in pairs})


def is_complete(pairs: Collection[Pair]) -> bool:
    """Whether every two of three or more stations are a pair, one way or the other."""
    stations = count_stations(pairs)
    return stations > 2 and count_undirected(pairs) == stations * (stations - 1) // 2


def look_like_distances(figures: Mapping[Pair, float]) -> bool:
    """Given for all pairs, the same both ways, and adding up along a sparse network, as flows hardly ever do."""
    if not is_complete(figures):
        return False
    if any(figures.get((other, one), figure) != figure for (one, other), figure in figures.items()):
        return False
    # Three flows in one direction may well add up by chance.
    if len(figures) == 3:
        return False
    sections = neighbours(figures)
    max_sections = min(MAX_SECTIONS_PER_STATION * count_stations(figures), count_undirected(figures) - 1)
    return count_undirected(sections) <= max_sections and _keep_triangle_inequality(figures, sections)


def _keep_triangle_inequality(figures: Mapping[Pair, float], sections: list[Pair]) -> bool:
    """For each section AB, and each other station C."""
    km = {(other, one): figure for (one, other), figure in figures.items()}
    km.update(figures)
    stations = {one for one, _ in km}
    return all(abs(km[a, c] - km[b, c]) <= km[a, b] + WHOLE_KM_SLACK for a, b in sections for c in stations - {a, b})
