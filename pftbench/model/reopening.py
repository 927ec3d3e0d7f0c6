"""The network as it was before the closures that a plan does not know of."""

from collections.abc import Collection, Iterable
from typing import Any

from pftbench.errors import InputError
from pftbench.model.fields import Pair, Route, validated
from pftbench.model.instance import Instance, Section
from pftbench.model.network import Network


def closures_run_over(network: Network, routes: Iterable[Route]) -> tuple[Section, ...]:
    """A plan that runs over a closed section was made before that closure. It has allowed for any other."""
    if not network.closed_sections:
        return ()
    sections = [network.closed_sections[pair] for route in routes for pair in network.closed_on(route)]
    by_pair = {section.pair: section for section in sections}
    return tuple(by_pair[pair] for pair in sorted(by_pair))


def reopened(instance: Instance, sections: Collection[Section]) -> Instance | None:
    """The instance with these sections open. None if it lacks a cost that the routes over them would need."""
    try:
        return validated(Instance, data_with_sections(instance, {section.pair for section in sections}, closed=False))
    except InputError:
        return None


def data_with_sections(instance: Instance, pairs: Collection[Pair], *, closed: bool) -> dict[str, Any]:
    """The instance's JSON form, with these sections closed or open. `pairs` are as the instance lists them."""
    data = instance.to_dict()
    for section in data["sections"]:
        if (section["from"], section["to"]) in pairs:
            section["closed"] = closed
    return data
