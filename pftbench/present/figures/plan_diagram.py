"""The drawing that suits a plan's polygon."""

from matplotlib.figure import Figure

from pftbench.common.translation import _
from pftbench.evaluation.records import Evaluation
from pftbench.model.instance import Instance
from pftbench.present.figures.framed_figure import key_line
from pftbench.present.figures.line_diagram import LOCAL_COLOUR, THROUGH_COLOUR, Arrow, fits_line_diagram, line_diagram
from pftbench.present.figures.network_map import network_map
from pftbench.present.figures.style import styled
from pftbench.present.figures.text import grouped, plan_title


def plan_diagram(instance: Instance, evaluation: Evaluation) -> tuple[Figure, str]:
    """The figure, and a sentence for its caption."""
    if fits_line_diagram(instance):
        return _plan_on_line(instance, evaluation), _("Each arrow is a destination with its cars a day.")
    return network_map(instance, evaluation), _("Coloured lines are through destinations along their routes.")


@styled
def _plan_on_line(instance: Instance, evaluation: Evaluation) -> Figure:
    arrows = [Arrow(destination.route, grouped(destination.cars)) for destination in evaluation.destinations]
    key = [
        key_line(_("Through destination, cars a day"), THROUGH_COLOUR, width=1.4),
        key_line(_("Local destination, cars a day"), LOCAL_COLOUR, width=1.4),
    ]
    return line_diagram(instance, arrows, title=plan_title(instance, evaluation), key=key)
