"""A revision in sentences. Each is whole, with named placeholders, so that it can be translated."""

from pftbench.common.formatting import listed, number, percent
from pftbench.common.table import Table
from pftbench.common.translation import _
from pftbench.evaluation.records import DestinationCost
from pftbench.model.breaches import STRUCTURE
from pftbench.model.fields import ends_of
from pftbench.studies.revision.revision import Revision
from pftbench.wording.closures import closure_notices
from pftbench.wording.names import destination_name, flow_names


def in_force_sentences(revision: Revision) -> list[str]:
    """What the plan in force costs today, and what of it no longer fits. `breaches` gives what it breaks."""
    instance = revision.instance
    in_force = revision.in_force
    sentences = [*closure_notices(instance), _cost_in_force(revision)]
    if gone_flows := [flow for flow in in_force.gone_flows if flow not in instance.polygon.held_cars]:
        text = _("It lists flows that have no cars today, which are ignored: {flows}.")
        sentences.append(text.format(flows=listed(flow_names(instance, gone_flows))))
    closed = [route for route in in_force.gone_routes if instance.polygon.closed_on(route)]
    if closed:
        text = _("It has destinations over a closed section; dropping each is a change: {destinations}.")
        sentences.append(text.format(destinations=listed(list(map(instance.polygon.labels.ends, closed)))))
    if missing := [route for route in in_force.gone_routes if route not in closed]:
        text = _("It has destinations whose route no longer exists; dropping each is a change: {destinations}.")
        sentences.append(text.format(destinations=listed(list(map(instance.polygon.labels.ends, missing)))))
    return sentences


def _cost_in_force(revision: Revision) -> str:
    in_force = revision.in_force
    if in_force.cost_before_closures is not None:
        text = _("Before the closure, the plan in force cost {cost} car-hours a day with today's flows.")
        return text.format(cost=number(in_force.cost_before_closures))
    if in_force.cost is None:
        text = _("The plan in force has no cost today, as it leaves flows without a chain: {flows}.")
        return text.format(flows=listed(flow_names(revision.instance, in_force.flows_without_chain)))
    return _("The plan in force costs {cost} car-hours a day with today's flows.").format(cost=number(in_force.cost))


def closure_sentences(revision: Revision) -> list[str]:
    """The flows that a valid revised plan diverts, and what the closure costs."""
    sentences = []
    if diverted := revision.diverted_flows:
        text = _("Flows diverted round the closure: {count}, with {cars} cars a day.")
        sentences.append(text.format(count=len(diverted), cars=number(sum(flow.cars for flow in diverted))))
    cost = revision.closure_cost
    price = revision.instance.car_hour_cost
    if cost is not None and round(cost, 2) >= 0:
        text = _("The closure costs {amount} car-hours a day: the revised plan against the plan in force before it.")
        sentences.append(text.format(amount=number(cost)))
        if price:
            sentences.append(_("In money it costs {money} a day more.").format(money=number(cost * price)))
    elif cost is not None:
        text = _(
            "Despite the closure, the revised plan costs {amount} car-hours a day less than the plan in force did."
        )
        sentences.append(text.format(amount=number(-cost)))
    elif revision.in_force.has_held_flows:
        sentences.append(_("What the closure costs is not known, since holding cars has no price here."))
    if diverted and not any(section.speed_kmh for section in revision.instance.sections):
        sentences.append(_("No section has a speed, so the running time of the detours is not counted."))
    return sentences


def breaches(revision: Revision) -> list[str]:
    """The limits and rules that the plan in force breaks today."""
    violations = revision.in_force.as_last_run.violations
    return [violation.message for violation in violations if violation.kind != STRUCTURE]


def outcome_sentences(revision: Revision) -> list[str]:
    """What the revised plan asks and what it gives; nothing unless it is valid."""
    if not revision.result.valid:
        return []
    found = [_order(revision), _fewest_changes(revision), _kept_empty(revision), empty_locals(revision)]
    found += [_trips(revision), *_saving(revision), *closure_sentences(revision)]
    return [sentence for sentence in found if sentence]


def order_sheets(revision: Revision) -> list[Table]:
    """What a revision adds to its plan's workbook."""
    broken = _("The plan in force breaks a limit or rule: {violation}.")
    sentences = [
        *outcome_sentences(revision),
        _proof(revision),
        *in_force_sentences(revision),
        *(broken.format(violation=violation) for violation in breaches(revision)),
    ]
    order = Table(_("Order"), [_("Revision of the plan in force")], [[sentence] for sentence in sentences])
    return [order, *revision.tables()] if revision.result.valid else [order]


def _proof(revision: Revision) -> str:
    result = revision.result
    if not result.valid:
        text = _("No valid plan was found. The plan in this workbook is not valid, and is no order.")
    elif result.gap is None:
        text = _("It is not proved that no better plan exists.")
    elif revision.max_changes is None:
        text = _("It is proved that no valid plan costs less than {bound} (gap {gap}).")
    else:
        text = _("It is proved that no valid plan within the budget ({changes}) costs less than {bound} (gap {gap}).")
    return text.format(changes=revision.max_changes, bound=number(result.bound or 0), gap=percent(result.gap or 0))


def _order(revision: Revision) -> str:
    if not revision.changes and not revision.moved_flows:
        return _("Keep the destinations and the chains of the plan in force.")
    formed = sum(change.action == "form" for change in revision.changes)
    text = _("Destinations to form: {form}; to drop: {drop}. Flows that move: {moved}. Limits relieved: {relieved}.")
    return text.format(
        form=formed,
        drop=len(revision.changes) - formed,
        moved=len(revision.moved_flows),
        relieved=len(revision.relieved_limits),
    )


def _fewest_changes(revision: Revision) -> str:
    fewest = next((point.max_changes for point in revision.curve if point.cost is not None), 0)
    if not fewest:
        return ""
    if any(point.max_changes == fewest - 1 and point.status == "infeasible" for point in revision.curve):
        text = _("The fewest changes that give a valid plan: {changes}.")
    else:
        text = _("The fewest changes found that give a valid plan: {changes}. Fewer may do.")
    return text.format(changes=fewest)


def _formed(revision: Revision) -> tuple[DestinationCost, ...]:
    evaluation = revision.result.evaluation
    return evaluation.destinations if evaluation else ()


def _kept_empty(revision: Revision) -> str:
    instance = revision.instance
    empty = []
    for destination in _formed(revision):
        is_required = ends_of(destination.route) in instance.polygon.required
        if destination.accumulation and not destination.flows and not is_required:
            empty.append(destination)
    if not empty:
        return ""
    text = _("Kept empty to save changes, at {cost} car-hours a day: {destinations}.")
    names = [destination_name(instance, d.route) for d in empty]
    return text.format(cost=number(sum(d.accumulation for d in empty)), destinations=listed(names))


def empty_locals(revision: Revision) -> str:
    empty = revision.in_force.local_routes - {destination.route for destination in _formed(revision)}
    if not empty:
        return ""
    text = _("Local destinations that carry nothing, which costs nothing and is no change: {destinations}.")
    return text.format(destinations=listed([destination_name(revision.instance, route) for route in sorted(empty)]))


def _trips(revision: Revision) -> str:
    before = revision.mean_trip_hours_before
    after = revision.mean_trip_hours_after
    if after is None:
        return ""
    if before is None:
        text = _("The mean trip takes {after} hours. Flows that get slower: {slower}.")
    else:
        text = _("The mean trip takes {after} hours, against {before} now. Flows that get slower: {slower}.")
    return text.format(after=number(after), before=number(before or 0), slower=len(revision.slower_flows))


def _saving(revision: Revision) -> list[str]:
    saving = revision.saving
    money = revision.saving_money
    if saving is None or number(saving) == "0":
        text = _("The revised plan costs {cost} car-hours a day.")
    elif saving > 0:
        text = _("The revised plan costs {cost} car-hours a day and saves {amount} ({share}).")
    else:
        text = _(
            "The revised plan costs {cost} car-hours a day: {amount} more than the plan in force, which is not valid."
        )
    amount = abs(saving or 0)
    share = percent(amount / revision.in_force_cost) if revision.in_force_cost else ""
    sentences = [text.format(cost=number(revision.result.cost or 0), amount=number(amount), share=share)]
    if money is not None and number(amount) != "0":
        text = _("In money it saves {money} a day.") if money > 0 else _("In money it costs {money} a day more.")
        sentences.append(text.format(money=number(abs(money))))
    return sentences
