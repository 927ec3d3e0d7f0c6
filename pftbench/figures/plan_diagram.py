"""The drawing that suits a plan's polygon."""

from matplotlib.figure import Figure

from pftbench.evaluation.records import Evaluation
from pftbench.figures.line_diagram import Arrow, fits_line_diagram, line_diagram
from pftbench.figures.network_map import MOST_ARROWS, network_map
from pftbench.model.instance import Instance
from pftbench.wording import number


def plan_diagram(instance: Instance, evaluation: Evaluation) -> tuple[Figure, str]:
    """The figure, and a sentence on how to read it."""
    if fits_line_diagram(instance):
        arrows = [Arrow(d.route, number(d.cars, 1)) for d in evaluation.destinations]
        reading = "Each arrow is a destination with its cars a day: through ones blue, local ones grey."
        return line_diagram(instance, arrows), reading
    through = sum(len(d.route) > 2 for d in evaluation.destinations)
    shown = f"the {MOST_ARROWS} heaviest of {through}" if through > MOST_ARROWS else "all"
    return network_map(instance, evaluation), f"Arrows show {shown} through destinations."
