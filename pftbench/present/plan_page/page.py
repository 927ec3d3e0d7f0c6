"""Fill the templates of a plan's page."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING

from jinja2 import Environment

from pftbench.common.translation import current_language
from pftbench.evaluation.records import Evaluation
from pftbench.evaluation.trips import mean_trip_hours, trips
from pftbench.model.instance import Instance
from pftbench.present.evaluation_tables import loads_to_show
from pftbench.present.figures.line_diagram import fits_line_diagram
from pftbench.present.figures.marks import NEAR_LIMIT_SHARE, load_state
from pftbench.present.figures.plan_diagram import plan_diagram
from pftbench.present.figures.saving_curve import saving_curve
from pftbench.present.plan_page.data import plan_data
from pftbench.present.plan_page.embedding import asset_text, import_map, script_json
from pftbench.present.plan_page.templates import image_url, page_environment
from pftbench.present.plan_page.words import script_words
from pftbench.present.revision_summary import closure_sentences, empty_locals
from pftbench.solving.result import PROOF_TOLERANCE, relative_gap
from pftbench.wording.closures import closure_notices

if TYPE_CHECKING:
    from pftbench.studies.revision.revision import Revision

STYLES = ("leaflet/leaflet.css", "styles/page.css", "styles/explorer.css", "styles/print.css")
MAX_VIOLATIONS = 200
# Of a table that is written into the page, and not paged by its scripts.
MAX_PLAIN_ROWS = 500


@dataclass(frozen=True)
class PlanProof:
    """A lower bound on the cost of all valid plans (in a revision: within its changes), and how far off it is."""

    bound: float
    gap: float

    @property
    def optimal(self) -> bool:
        return self.gap <= PROOF_TOLERANCE


def plan_page(
    instance: Instance,
    evaluation: Evaluation,
    *,
    bound: float | None = None,
    revision: Revision | None = None,
    with_diagram: bool = True,
) -> str:
    """The same plan always gives the same text. A line or a small tree also gets its diagram, `with_diagram`."""
    trips_by_flow = trips(instance, evaluation)
    loads = loads_to_show(evaluation)
    data = plan_data(instance, evaluation, trips_by_flow=trips_by_flow, loads=loads, revision=revision)
    data["words"] = script_words()
    through = [
        destination for destination in evaluation.destinations if not instance.polygon.is_local(destination.route)
    ]
    changes = revision.changes if revision else ()
    template = _environment().get_template("page.html")
    return template.render(
        language=current_language(),
        instance=instance,
        evaluation=evaluation,
        proof=_proof(evaluation, bound),
        through_count=len(through),
        resorted_cars=sum(destination.resorted_cars for destination in evaluation.destinations),
        mean_trip_hours=mean_trip_hours(trips_by_flow) if evaluation.complete else None,
        loads=loads,
        load_states=Counter(load_state(load) for load in loads),
        diagram=_diagram_image(instance, evaluation) if with_diagram else None,
        revision=revision,
        actions=Counter(change.action for change in changes),
        empty_locals=empty_locals(revision) if revision else "",
        closure_sentences=_closure_sentences(instance, revision),
        diverted_flows=revision.diverted_flow_table() if revision else None,
        book_changes=revision.book_change_table() if revision else None,
        curve=_curve_image(revision) if revision else None,
        data=script_json(data),
    )


def _closure_sentences(instance: Instance, revision: Revision | None) -> list[str]:
    return [*closure_notices(instance), *(closure_sentences(revision) if revision else ())]


def _proof(evaluation: Evaluation, bound: float | None) -> PlanProof | None:
    if bound is None or not evaluation.valid:
        return None
    return PlanProof(bound, relative_gap(evaluation.cost, bound))


def _diagram_image(instance: Instance, evaluation: Evaluation) -> str | None:
    """A network gets none, because the page's own map shows more."""
    if not fits_line_diagram(instance):
        return None
    figure, _caption = plan_diagram(instance, evaluation)
    return image_url(figure)


def _curve_image(revision: Revision) -> str | None:
    if not revision.curve:
        return None
    return image_url(saving_curve(revision.curve, revision.in_force_cost))


@cache
def _environment() -> Environment:
    environment = page_environment("pftbench.present.plan_page")
    environment.globals.update(
        near_limit_percent=100 * NEAR_LIMIT_SHARE,
        max_violations=MAX_VIOLATIONS,
        max_plain_rows=MAX_PLAIN_ROWS,
        styles=asset_text(*STYLES),
        leaflet=asset_text("leaflet/leaflet.js"),
        leaflet_licence=asset_text("leaflet/LICENSE").unescape(),
        import_map=import_map(),
    )
    return environment
