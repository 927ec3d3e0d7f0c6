"""The route and the cap on re-sorting of a flow that has several rows."""

from collections.abc import Sequence

from pftbench.common.formatting import arrow
from pftbench.common.phrase import Phrase
from pftbench.io.tables.findings import FaultKind, NoteKind, ReadingFindings
from pftbench.io.tables.values.entries import TableEntry, TracedEntry


def refuse_other_routes(parts: Sequence[TableEntry], findings: ReadingFindings) -> None:
    """For the parts of one day's flow."""
    routed = [part for part in parts if "route" in part.values]
    for part in routed[1:]:
        if part.values["route"] != routed[0].values["route"]:
            text = Phrase(
                "the flow {flow} has another route in {place}. A flow is never split, so give both the same.",
                flow=arrow(part.pair),
                place=str(routed[0].place("route")),
            )
            findings.fault(FaultKind.CONTRADICTION, part.place("route"), text)


def give_route_and_cap(flow: TableEntry, parts: Sequence[TableEntry], findings: ReadingFindings) -> None:
    """A flow is never split, so it takes the first route that its parts give, and the lowest of their caps."""
    _give_route(flow, parts, findings)
    _give_cap(flow, parts, findings)


def within_rule(flows: Sequence[TracedEntry], rules: TracedEntry, findings: ReadingFindings) -> list[TracedEntry]:
    """One row's higher cap must not lift the rule for the flow's other rows."""
    rule = rules.values.get("max_resortings")
    if not isinstance(rule, int | float):
        return list(flows)
    checked = []
    for flow in flows:
        if flow.is_partly_under_rule and flow.values.get("max_resortings", rule) > rule:
            text = Phrase(
                "the rule max_resortings is lower still and covers other rows of {flow}, so it holds instead.",
                flow=arrow(flow.pair),
            )
            findings.note(NoteKind.ASSUMED, flow.cells_of("max_resortings")[0], text)
            flow = flow.with_value("max_resortings", rule, rules.cells_of("max_resortings"))
        checked.append(flow)
    return checked


def _give_route(flow: TableEntry, parts: Sequence[TableEntry], findings: ReadingFindings) -> None:
    routed = next((part for part in parts if "route" in part.values), None)
    if routed is None or all(part.values.get("route") == routed.values["route"] for part in parts):
        return
    flow.take("route", routed)
    text = Phrase("a flow is never split, so this route holds for all cars of {flow}.", flow=arrow(flow.pair))
    findings.note(NoteKind.ASSUMED, routed.place("route"), text)


def _give_cap(flow: TableEntry, parts: Sequence[TableEntry], findings: ReadingFindings) -> None:
    flow.is_partly_under_rule = any(part.is_partly_under_rule or "max_resortings" not in part.values for part in parts)
    if len({part.values.get("max_resortings") for part in parts}) == 1:
        return
    capped = [part for part in parts if "max_resortings" in part.values]
    strictest = min(capped, key=lambda part: part.values["max_resortings"])
    flow.take("max_resortings", strictest)
    text = Phrase("a flow is never split, so this max_resortings holds for all cars of {flow}.", flow=arrow(flow.pair))
    findings.note(NoteKind.ASSUMED, strictest.place("max_resortings"), text)
