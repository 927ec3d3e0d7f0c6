"""A method's working on one instance as a page to print: data, steps, plan, and the distance from the optimum."""

from collections.abc import Sequence

from pftbench.common.formatting import number, percent
from pftbench.common.phrase import translated
from pftbench.common.translation import _, ngettext
from pftbench.model.instance import Instance
from pftbench.present import evaluation_tables
from pftbench.present.figures.plan_diagram import plan_diagram
from pftbench.present.report.explanations import add_steps
from pftbench.present.report.instance_data import add_data, describe_instance
from pftbench.present.report.page import Page
from pftbench.solving.result import PROOF_TOLERANCE, Result, relative_gap

MAX_ROWS = 100
MAX_WARNING_LINES = 10


def handout(instance: Instance, result: Result, outline: Sequence[str], exact: Result) -> Page:
    """In the current language. `outline` states the method, and `exact` is an exact solver's run on the same data."""
    title = _("The {solver} method on {instance}").format(solver=result.solver, instance=instance.name)
    page = Page(title, describe_instance(instance), for_print=True)
    if instance.source:
        page.text(_("Source: {source}").format(source=instance.source), "note")

    page.heading(_("The data"), badge=_("synthetic data") if instance.synthetic else "")
    add_data(page, instance)
    if result.objective == "stochastic":
        note = _("The objective is stochastic: each cm below is at the best planned c, with its risk charge.")
        page.text(note, "note")

    page.heading(_("The method"))
    page.bullets([translated(sentence) for sentence in outline])

    page.heading(_("The working"))
    add_steps(page, instance, result.details.get("working", ()))

    page.heading(_("The plan"))
    _add_plan(page, instance, result)

    page.heading(_("How far it is from the optimum"))
    page.text(distance_sentence(result, exact))
    if _found_better_plan(result, exact):
        _add_better_plan(page, instance, result, exact)
    return page


def distance_sentence(result: Result, exact: Result) -> str:
    """It calls a cost the optimum only where that is proved."""
    exact_cost = exact.cost or 0
    values = {"solver": exact.solver, "seconds": number(exact.seconds, 1), "best": number(exact_cost)}
    if exact.status == "infeasible":
        return _("The exact solver {solver} proves that no plan keeps all limits and rules.").format(**values)
    if not result.valid or result.cost is None:
        return _without_valid_plan(exact).format(**values)

    values["cost"] = number(result.cost)
    values["excess"] = _excess(result.cost, exact_cost)
    if exact.bound is not None and relative_gap(result.cost, exact.bound) <= PROOF_TOLERANCE:
        return _(
            "This plan is optimal. The exact solver {solver} proves that none costs less than {cost} car-hours a day."
        ).format(**values)
    if exact.status == "optimal":
        return _(
            "The exact solver {solver} proves that the optimum is {best} car-hours a day. "
            "This plan costs {excess} more."
        ).format(**values)

    sentences = [_("The optimum is not known: {solver} did not prove it in {seconds} s.").format(**values)]
    if _found_better_plan(result, exact):
        sentences.append(_("It found a plan of {best}. This one costs {excess} more.").format(**values))
    if exact.bound:
        sentence = _("It proved a lower bound of {bound}, so this plan is at most {most} above the optimum.")
        sentences.append(sentence.format(bound=number(exact.bound), most=_excess(result.cost, exact.bound)))
    return " ".join(sentences)


def _without_valid_plan(exact: Result) -> str:
    """The sentence with its placeholders still to fill."""
    if not exact.valid:
        return _("The method gives no valid plan. The exact solver {solver} found none in {seconds} s either.")
    if exact.status == "optimal":
        found = _("The exact solver {solver} proves that the optimum is {best} car-hours a day.")
    else:
        found = _("The exact solver {solver} found a valid plan that costs {best} car-hours a day.")
    return _("The method gives no valid plan to compare.") + " " + found


def _excess(cost: float, reference: float) -> str:
    text = _("{cost} car-hours").format(cost=number(cost - reference))
    if reference > 0:
        text += f" ({percent(cost / reference - 1)})"
    return text


def _found_better_plan(result: Result, exact: Result) -> bool:
    """Whether the exact solver has a valid plan, and the method has none or a dearer one."""
    if not exact.valid or exact.cost is None:
        return False
    if not result.valid or result.cost is None:
        return True
    return relative_gap(result.cost, exact.cost) > PROOF_TOLERANCE


def _add_plan(page: Page, instance: Instance, result: Result) -> None:
    evaluation = result.evaluation
    if not evaluation:
        page.text(result.message, "warning")
        return
    if not evaluation.valid:
        count = len(evaluation.violations)
        verdict = ngettext(
            "This plan cannot be worked: {count} violation.", "This plan cannot be worked: {count} violations.", count
        )
        messages = [translated(violation.message) for violation in evaluation.violations]
        page.bullets([verdict.format(count=count), *messages], "warning", max_items=MAX_WARNING_LINES)
    figure, caption = plan_diagram(instance, evaluation)
    page.figure(figure, caption)
    table = evaluation_tables.destination_table(instance, evaluation, _("The destinations and their car-hours."))
    page.table(table, max_rows=MAX_ROWS)
    page.text(evaluation_tables.cost_sentence(instance, evaluation))


def _add_better_plan(page: Page, instance: Instance, result: Result, exact: Result) -> None:
    """The exact solver's plan, and how it differs from the method's."""
    if not result.evaluation or not exact.evaluation:
        return
    name = _("the optimum") if exact.status == "optimal" else _("the best plan found")
    plans = {_("this plan"): result.evaluation, name: exact.evaluation}
    differences = evaluation_tables.difference_table(instance, plans, _("The destinations that differ."))
    if differences.rows:
        page.table(differences, max_rows=MAX_ROWS)
    figure, how_to_read = plan_diagram(instance, exact.evaluation)
    page.figure(figure, f"{name.capitalize()}. {how_to_read}")
