"""Fill the page's template, and put its styles, scripts and data into the one file."""

from __future__ import annotations

import json
import warnings
from base64 import b64encode
from collections import Counter
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from pftbench import __version__
from pftbench.common.translation import current_language, gettext, ngettext
from pftbench.evaluation.records import Evaluation
from pftbench.evaluation.trips import mean_trip_hours, trips
from pftbench.model.instance import Instance
from pftbench.present.figures.line_diagram import fits_line_diagram
from pftbench.present.figures.marks import NEAR_LIMIT_SHARE, load_state
from pftbench.present.figures.plan_diagram import plan_diagram
from pftbench.present.figures.saving_curve import saving_curve
from pftbench.present.figures.style import rendered
from pftbench.present.figures.text import grouped
from pftbench.present.plan_page.data import plan_data, shown_loads
from pftbench.present.plan_page.words import script_words
from pftbench.present.revision_summary import empty_locals
from pftbench.solving.result import PROOF_TOLERANCE, relative_gap

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from pftbench.studies.revision.revision import Revision

STYLES = ("page", "explorer", "print")
# They share one scope, and each uses those before it.
SCRIPTS = ("text", "plan", "table", "highlight", "drawing", "labels", "map", "panel", "search", "tables", "main")
MAX_VIOLATIONS = 200


@dataclass(frozen=True)
class Proof:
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
    by_flow, loads = trips(instance, evaluation), shown_loads(evaluation)
    data = plan_data(instance, evaluation, by_flow, revision) | {"words": script_words()}
    proof = Proof(bound, relative_gap(evaluation.cost, bound)) if bound is not None and evaluation.valid else None
    drawn = with_diagram and fits_line_diagram(instance)
    template = _environment().get_template("page.html")
    return template.render(
        language=current_language(),
        instance=instance,
        evaluation=evaluation,
        revision=revision,
        empty_locals=empty_locals(revision) if revision else "",
        proof=proof,
        through=sum(not instance.polygon.is_local(d.route) for d in evaluation.destinations),
        resorted_cars=sum(d.resorted_cars for d in evaluation.destinations),
        mean_trip_hours=mean_trip_hours(by_flow) if evaluation.complete else None,
        loads=loads,
        load_states=Counter(map(load_state, loads)),
        actions=Counter(change.action for change in revision.changes) if revision else Counter(),
        diagram=_image(plan_diagram(instance, evaluation)[0]) if drawn else None,
        curve=_image(saving_curve(revision.curve, revision.in_force_cost)) if revision and revision.curve else None,
        # With no "<" in it, no name can end the script element or start a comment.
        data=Markup(json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")),
    )


def _image(figure: Figure) -> str:
    with warnings.catch_warnings():
        # The text stays text, so the reader's browser finds the font, not this machine.
        warnings.filterwarnings("ignore", "figures show boxes")
        svg = rendered(figure, "svg")
    return "data:image/svg+xml;base64," + b64encode(svg).decode()


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("pftbench.present.plan_page", "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        extensions=["jinja2.ext.i18n"],
    )
    environment.install_gettext_callables(gettext, ngettext, newstyle=True)  # type: ignore[attr-defined]
    environment.policies["ext.i18n.trimmed"] = True
    environment.filters["number"] = grouped
    environment.globals.update(
        version=__version__,
        near_limit_percent=100 * NEAR_LIMIT_SHARE,
        max_violations=MAX_VIOLATIONS,
        styles=_assets("leaflet/leaflet.css", *(f"styles/{name}.css" for name in STYLES)),
        leaflet=_assets("leaflet/leaflet.js"),
        leaflet_licence=_assets("leaflet/LICENSE").unescape(),
        scripts=_assets(*(f"scripts/{name}.js" for name in SCRIPTS)),
    )
    return environment


def _assets(*paths: str) -> Markup:
    folder = files("pftbench.present.plan_page") / "assets"
    return Markup("\n".join(folder.joinpath(path).read_text(encoding="utf-8") for path in paths))
