import random
from itertools import permutations, product

import pytest
from railways import railway

from pftbench.model.route_listing import list_routes
from pftbench.sorting.fewest_rules import fewest_rules
from pftbench.sorting.first_routes import FirstRoutes
from pftbench.sorting.rules import StationRules


def rule_count(rules):
    return len(rules.named) + len(rules.beyond) + (rules.rest is not None)


def least_by_trying_all(station, lines, routes):
    """Every choice of the wide rules, each with the names that it still needs."""
    choices = [None, *set(lines.values())]
    counts = []
    for rest, *opened in product(choices, repeat=1 + len(lines)):
        beyond = {final: line for final, line in zip(lines, opened, strict=True) if line}
        rules = StationRules(station, beyond=beyond, rest=rest)
        counts.append(rule_count(rules) + sum(rules.line_for(final, routes) != line for final, line in lines.items()))
    return min(counts)


@pytest.mark.parametrize("seed", range(12))
def test_no_rules_are_fewer(seed):
    polygon = railway(seed, yards=6).polygon
    routes = FirstRoutes(polygon.lengths(), polygon.yards)
    rng = random.Random(seed)
    station, *finals = rng.sample(sorted(polygon.yards), 6)
    lines = {final: (station, rng.choice("aabc")) for final in finals}
    rules = fewest_rules(station, lines, routes)
    assert {final: rules.line_for(final, routes) for final in finals} == lines
    assert rule_count(rules) == least_by_trying_all(station, lines, routes)


def test_of_equally_few_rules_the_plainest_are_taken():
    lengths = {pair: 1.0 for a, b in ("AB", "BC", "CD", "AE") for pair in ((a, b), (b, a))}
    lines = {"B": ("A", "B"), "C": ("A", "B"), "D": ("A", "B"), "E": ("A", "E")}
    rules = fewest_rules("A", lines, FirstRoutes(lengths, frozenset("ABCDE")))
    assert (rules.named, rules.beyond, rules.rest) == ({"E": ("A", "E")}, {"B": ("A", "B")}, None)


@pytest.mark.parametrize("noise", [0, 4e-7])
@pytest.mark.parametrize("seed", range(6))
def test_first_routes_are_those_of_the_model_even_where_lengths_nearly_tie(seed, noise):
    polygon = railway(seed, yards=10).polygon
    rng = random.Random(seed)
    lengths = {pair: 50 + rng.choice([0, noise]) for pair in polygon.lengths() if rng.random() < 0.95}
    routes = FirstRoutes(lengths, polygon.yards)
    for pair, expected in list_routes(lengths, permutations(polygon.yards, 2)):
        segments = routes.between(*pair)
        assert ((routes.joined(segments),) if segments else ()) == expected
