"""The fewest rules that tell a station which line of its book takes the cars for each final station.

The first routes from the station form a tree of the final stations. "X and beyond" covers the subtree of X, until a
rule further out overrides it, and "the rest" covers the whole tree. So what a subtree needs depends only on the line
that it inherits, and dynamic programming from the leaves finds the least. Draves, King, Venkatachary and Zill (1999)
shorten the routing tables of the Internet in the same way.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from pftbench.model.fields import Route
from pftbench.sorting.first_routes import FirstRoutes
from pftbench.sorting.rules import StationRules

# What a rule costs. Their number counts first. Of equally many, a name is the plainest, and "the rest" says least.
_NAME = 10**6
_BEYOND = _NAME + 1
_REST = _NAME + 3


@dataclass
class _Cost:
    """That of the best rules for some subtrees if they inherit no line, and what inheriting each line saves of it."""

    alone: int
    savings: dict[Route, int]

    def inheriting(self, line: Route | None) -> int:
        return self.alone - (self.savings.get(line, 0) if line else 0)


def fewest_rules(station: str, lines: Mapping[str, Route], routes: FirstRoutes) -> StationRules[Route]:
    """`lines` has the line for each final station that can be reached."""
    stops = {final: routes.stops_between(station, final) for final in sorted(lines)}
    nearest_first = sorted(stops, key=lambda final: len(stops[final]))
    parent = {final: stops[final][-2] for final in stops}
    beyond = _costs_beyond(nearest_first, parent, lines)

    rules: StationRules[Route] = StationRules(station)
    whole = beyond[station]
    if whole.savings and max(whole.savings.values()) > _REST:
        rules.rest = max(sorted(whole.savings), key=whole.savings.__getitem__)
    inherited = {station: rules.rest}
    for final in nearest_first:
        line = inherited.get(parent[final])
        cost, opened = _best_opening(beyond[final], lines[final])
        if cost < _cost_keeping(beyond[final], lines[final], line):
            rules.beyond[final] = opened
            line = opened
        inherited[final] = line

    # Asking the rules themselves also covers first routes that, through rounding, make no tree.
    for final in nearest_first:
        if rules.line_for(final, routes) != lines[final]:
            rules.named[final] = lines[final]
    return rules


def _costs_beyond(nearest_first: list[str], parent: Mapping[str, str], lines: Mapping[str, Route]) -> dict[str, _Cost]:
    """For each station, the cost of all subtrees that hang from it."""
    beyond: dict[str, _Cost] = defaultdict(lambda: _Cost(0, {}))
    for final in reversed(nearest_first):
        children = beyond[final]
        own = lines[final]
        opening, _line = _best_opening(children, own)
        alone = min(opening, _cost_keeping(children, own, None))
        siblings = beyond[parent[final]]
        siblings.alone += alone
        for line in {own, *children.savings}:
            if saving := alone - min(opening, _cost_keeping(children, own, line)):
                siblings.savings[line] = siblings.savings.get(line, 0) + saving
    return beyond


def _cost_keeping(children: _Cost, own: Route, line: Route | None) -> int:
    """Of a final station and all beyond it, if they inherit this line. The station is named unless that is its own."""
    return children.inheriting(line) + (0 if line == own else _NAME)


def _best_opening(children: _Cost, own: Route) -> tuple[int, Route]:
    """The least cost with "X and beyond" at a final station, and the line that has that rule."""
    if children.savings.keys() <= {own}:
        return _BEYOND + children.inheriting(own), own
    line = min([own, *sorted(children.savings)], key=lambda line: _cost_keeping(children, own, line))
    return _BEYOND + _cost_keeping(children, own, line), line
