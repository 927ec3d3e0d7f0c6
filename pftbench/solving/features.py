"""The features of the model that an instance uses, and what a solver says that it does with each.

A solver lists features by name in `keeps` and `ignores`. One that has either list declines an instance with a feature
that is in neither, so a feature that is added to the model later is never passed over in silence.
"""

from collections.abc import Iterable

from pftbench.common.formatting import joined
from pftbench.errors import Declined
from pftbench.model.change_budget import CHANGES
from pftbench.model.fields import Objective
from pftbench.model.instance import Instance
from pftbench.model.limits import LIMIT_KINDS, limit_kind
from pftbench.solving.interface import Solver

# Each kind of limit is a feature by its own name. In a solver's lists, this name stands for all of them.
LIMITS = "limits"
FEATURE_WORDS = {
    LIMITS: "limits",
    "whole_tracks": "further tracks for large destinations",
    "merge": "the merge rule",
    "min_cars": "minimum volumes",
    "max_resortings": "caps on re-sorting",
    "required": "required destinations",
    "forbidden": "forbidden destinations",
    "routes": "a choice of routes",
    "stochastic": "the stochastic objective",
    CHANGES: "a budget of changes",
}


def features_of(instance: Instance, objective: Objective) -> list[str]:
    polygon = instance.polygon
    rules = instance.rules
    # resort_cars 0 only marks a station that is no yard, which the compiled problem knows without a row.
    limited = {kind for (kind, _place), capacity in polygon.capacities.items() if capacity or kind != "resort_cars"}
    statuses = {exception.status for exception in instance.destinations}
    deviations = [station.accumulation_sd for station in instance.stations]
    deviations += [exception.accumulation_sd for exception in instance.destinations]
    is_used = {
        **{kind.name: kind.name in limited for kind in LIMIT_KINDS},
        "whole_tracks": any(yard.cars_per_track and yard.sort_tracks is not None for yard in instance.stations),
        "merge": rules.merge == "by_destination",
        "min_cars": rules.min_cars > 0 or any(exception.min_cars for exception in instance.destinations),
        "max_resortings": bool(polygon.max_resortings),
        "required": "required" in statuses,
        "forbidden": "forbidden" in statuses,
        "routes": any(len(routes) > 1 for routes in polygon.routes.values()),
        "stochastic": objective == "stochastic" and any(deviations),
        CHANGES: polygon.change_budget.max_changes is not None,
    }
    return [feature for feature, used in is_used.items() if used]


def declares_features(solver: Solver) -> bool:
    return hasattr(solver, "keeps") or hasattr(solver, "ignores")


def declared_kept(solver: Solver) -> set[str]:
    """`keeps_any_row` is short for limits of every kind and a budget of changes, which is one more row."""
    kept = set(getattr(solver, "keeps", ()))
    if getattr(solver, "keeps_any_row", False):
        kept |= {LIMITS, CHANGES}
    return kept


def declared_ignored(solver: Solver) -> set[str]:
    return set(getattr(solver, "ignores", ()))


def keeps_budget_of_changes(solver: Solver) -> bool:
    return CHANGES in declared_kept(solver)


def ignored_features(name: str, solver: Solver, instance: Instance, objective: Objective) -> list[str]:
    """The instance's features that the solver says it ignores. Raises Declined for one that it does not mention."""
    # A plan past its budget of changes is no revision, so no solver may ignore that, whatever it declares.
    if instance.polygon.change_budget.max_changes is not None and not keeps_budget_of_changes(solver):
        raise Declined(f'"{name}" cannot keep to a budget of changes. Use hybrid, for one.')
    if not declares_features(solver):
        return []
    kept = declared_kept(solver)
    ignored = declared_ignored(solver)
    not_kept = [feature for feature in features_of(instance, objective) if not _is_among(feature, kept)]
    if unknown := [feature for feature in not_kept if not _is_among(feature, ignored)]:
        raise Declined(f"the solver does not say that it keeps {feature_words(unknown)}. Use hybrid, for one.")
    return not_kept


def _is_among(feature: str, declared: set[str]) -> bool:
    is_limit = limit_kind(feature) is not None
    return feature in declared or (is_limit and LIMITS in declared)


def feature_words(features: Iterable[str]) -> str:
    """Such as "resort_cars limits, the merge rule and minimum volumes"."""
    return joined([FEATURE_WORDS.get(feature, f"{feature} limits") for feature in features])
