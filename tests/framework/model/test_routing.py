from itertools import pairwise, permutations

import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

from pftbench.model.routing import Router

lengths = st.dictionaries(
    st.sampled_from(list(permutations("ABCDEF", 2))), st.sampled_from([0.1, 0.2, 0.3, 1 / 3, 1]), min_size=10
)


@given(lengths, st.integers(1, 8), st.sampled_from([1, 1.5, 10]))
def test_routes_are_the_first_of_all_simple_paths(lengths, most, detour):
    graph, router = nx.DiGraph(list(lengths)), Router(lengths)

    def length(path):
        return sum(lengths[pair] for pair in pairwise(path))

    for final, origin in permutations(graph, 2):
        paths = sorted(
            map(tuple, nx.all_simple_paths(graph, origin, final)),
            key=lambda p: (round(length(p), 6), len(p), p),
        )
        expected = [path for path in paths if length(path) <= detour * length(paths[0]) + 1e-7][:most]
        assert list(router.routes(origin, final, most, detour)) == expected
