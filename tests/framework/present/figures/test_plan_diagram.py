from itertools import combinations, pairwise

from matplotlib.backends.backend_agg import FigureCanvasAgg

from pftbench import Instance, Plan, evaluate, generate
from pftbench.benchmark.generator import feasible_plan
from pftbench.present.figures.plan_diagram import plan_diagram


def overlaps(figure):
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [text.get_window_extent(renderer) for text in figure.axes[0].texts]
    return sum(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_a_line_diagram_gives_long_names_in_full():
    names = [f"Нижньодніпровськ-Вузол Сортувальний {k}" for k in range(12)]
    sections = [{"from": a, "to": b} for a, b in pairwise(names)]
    instance = Instance(stations=[{"id": name} for name in names], sections=sections, flows=[])
    figure, _ = plan_diagram(instance, evaluate(instance, Plan(destinations=())))
    assert {"".join(t.get_text().split()) for t in figure.axes[0].texts} == {"".join(n.split()) for n in names}
    assert not overlaps(figure)


def test_a_crowded_map_says_how_many_names_it_leaves_out():
    instance = generate("network", 200, yards=60)
    figure, _ = plan_diagram(instance, evaluate(instance, feasible_plan(instance)))
    assert f"Stations named: {len(figure.axes[0].texts)} of 200." in " ".join(figure.texts[-1].get_text().split())
    assert not overlaps(figure)
