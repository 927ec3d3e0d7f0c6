"""The words for closed sections, and for the flows that they cut off."""

from collections.abc import Iterable
from math import fsum

from pftbench.common.formatting import listed, number
from pftbench.common.translation import _
from pftbench.model.instance import Instance, Section
from pftbench.wording.names import flow_names

MAX_NAMED = 20


def section_names(instance: Instance, sections: Iterable[Section]) -> str:
    labels = instance.polygon.labels
    names = [labels.arrow(section.pair) if section.one_way else labels.ends(section.pair) for section in sections]
    return listed(names, MAX_NAMED)


def closed_sentence(instance: Instance) -> str:
    """Empty if all sections are open."""
    closed = [section for section in instance.sections if section.closed]
    if not closed:
        return ""
    sentence = _("Closed: {sections}.").format(sections=section_names(instance, closed))
    open_sections = instance.polygon.sections
    if ways_back := [open_sections[section.pair[::-1]] for section in closed if section.pair[::-1] in open_sections]:
        text = _("Still open the other way: {sections}.")
        sentence += " " + text.format(sections=section_names(instance, ways_back))
    return sentence


def held_sentence(instance: Instance) -> str:
    """Empty if the run leaves no flow out."""
    held = instance.polygon.held_cars
    if not held:
        return ""
    text = _(
        "The closure leaves these flows without a route, so their {cars} cars a day must be held, and are in no figure "
        "here: {flows}."
    )
    return text.format(cars=number(fsum(held.values())), flows=listed(flow_names(instance, list(held)), MAX_NAMED))


def closure_notices(instance: Instance) -> list[str]:
    """What every output says of a run with closed sections."""
    return [sentence for sentence in (closed_sentence(instance), held_sentence(instance)) if sentence]
