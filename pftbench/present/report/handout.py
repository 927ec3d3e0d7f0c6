"""A method's working on one instance as a page to print: data, steps, plan, and the distance from the optimum."""

from collections.abc import Sequence

from pftbench.common.formatting import number, percent
from pftbench.common.phrase import translated
from pftbench.common.translation import _, ngettext
from pftbench.model.instance import Instance
from pftbench.present import evaluation_tables
from pftbench.present.figures.plan_diagram import plan_diagram
from pftbench.present.report.case_section import describe_instance
from pftbench.present.report.explanations import add_steps
from pftbench.present.report.instance_data import add_data
from pftbench.present.report.page import Page
from pftbench.solving.result import PROOF_TOLERANCE, Result, relative_gap

MAX_ROWS = 100


def handout(instance: Instance, result: Result, outline: Sequence[str], exact: Result) -> Page:
    """In the current language. `outline` states the method, and `exact` is an exact solver's run on the same data."""
    title = _("The {solver} method on {instance}").format(solver=result.solver, instance=instance.name)
    page = Page(title, describe_instance(instance), for_print=True)
    if instance.source:
        page.text(_("Source: {source}").format(source=instance.source), "note")
    page.heading(_("The data"), badge=_("synthetic data") if instance.synthetic else "")
    add_data(page, instance)
    if result.objective == "stochastic":
        page.text(
            _("The objective is stochastic: each cm below is at the best planned c, with its risk charge."), "note"
        )
    page.heading(_("The method"))
    page.bullets([translated(sentence) for sentence in outline])
    page.heading(_("The working"))
    add_steps(page, instance, result.details.get("working", ()))
    page.heading(_("The plan"))
    _add_plan(page, instance, result)
    page.heading(_("How far it is from the optimum"))
    page.text(distance_sentence(result, exact))
    if exact.valid and exact.evaluation and result.evaluation and not _is_no_dearer(result, exact):
        best = _("the optimum") if exact.status == "optimal" else _("the best plan found")
        plans = {_("this plan"): result.evaluation, best: exact.evaluation}
        if (difference := evaluation_tables.difference_table(instance, plans, _("The destinations that differ."))).rows:
            page.table(difference, most=MAX_ROWS)
        figure, reading = plan_diagram(instance, exact.evaluation)
        page.figure(figure, f"{best.capitalize()}. {reading}")
    return page


def distance_sentence(result: Result, exact: Result) -> str:
    """It calls a cost the optimum only where that is proved."""
    values = {"solver": exact.solver, "seconds": number(exact.seconds, 1), "best": number(exact.cost or 0)}
    if exact.status == "infeasible":
        return _("The exact solver {solver} proves that no plan keeps all limits and rules.").format(**values)
    if not result.valid or result.cost is None:
        return _without_valid_plan(exact).format(**values)
    cost, bound = result.cost, exact.bound
    values |= {"cost": number(cost), "excess": _excess(cost, exact.cost or 0)}
    if bound is not None and relative_gap(cost, bound) <= PROOF_TOLERANCE:
        text = _(
            "This plan is optimal. The exact solver {solver} proves that none costs less than {cost} car-hours a day."
        )
    elif exact.status == "optimal":
        text = _(
            "The exact solver {solver} proves that the optimum is {best} car-hours a day. "
            "This plan costs {excess} more."
        )
    else:
        text = _("The optimum is not known: {solver} did not prove it in {seconds} s.")
        if exact.valid and not _is_no_dearer(result, exact):
            text += " " + _("It found a plan of {best}. This one costs {excess} more.")
        if bound:
            values |= {"bound": number(bound), "most": _excess(cost, bound)}
            text += " " + _("It proved a lower bound of {bound}, so this plan is at most {most} above the optimum.")
    return text.format(**values)


def _without_valid_plan(exact: Result) -> str:
    if not exact.valid:
        return _("The method gives no valid plan. The exact solver {solver} found none in {seconds} s either.")
    if exact.status == "optimal":
        found = _("The exact solver {solver} proves that the optimum is {best} car-hours a day.")
    else:
        found = _("The exact solver {solver} found a valid plan that costs {best} car-hours a day.")
    return _("The method gives no valid plan to compare.") + " " + found


def _excess(cost: float, reference: float) -> str:
    share = f" ({percent(cost / reference - 1)})" if reference > 0 else ""
    return _("{cost} car-hours").format(cost=number(cost - reference)) + share


def _is_no_dearer(result: Result, exact: Result) -> bool:
    if not result.valid or result.cost is None or exact.cost is None:
        return False
    return relative_gap(result.cost, exact.cost) <= PROOF_TOLERANCE


def _add_plan(page: Page, instance: Instance, result: Result) -> None:
    if not (evaluation := result.evaluation):
        page.text(result.message, "warning")
        return
    if not evaluation.valid:
        count = len(evaluation.violations)
        head = ngettext(
            "This plan cannot be worked: {count} violation.", "This plan cannot be worked: {count} violations.", count
        )
        messages = [translated(violation.message) for violation in evaluation.violations]
        page.bullets([head.format(count=count), *messages], "warning", most=10)
    page.figure(*plan_diagram(instance, evaluation))
    page.table(
        evaluation_tables.destination_table(instance, evaluation, _("The destinations and their car-hours.")),
        most=MAX_ROWS,
    )
    page.text(evaluation_tables.cost_sentence(instance, evaluation))
