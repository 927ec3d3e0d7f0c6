import numpy as np
import pytest

from pftbench.present.figures.map_labels import place_labels


@pytest.mark.parametrize("seed", range(3))
def test_a_name_is_nearest_to_its_own_station_or_tied_to_it(seed):
    points = np.random.default_rng(seed).uniform(40, 460, (60, 2))
    at = {f"Station{k}": point for k, point in enumerate(points)}
    names = {name: name for name in at}
    radii = dict.fromkeys(at, 3)
    labels = place_labels(names, stressed=set(), positions=at, radii=radii, sections=[], map_size=(500, 500))
    assert len(labels) > 30
    for label in labels:
        nearest = points[np.hypot(*(points - label.centre).T).argmin()]
        assert ((nearest if label.leader is None else label.leader[0]) == at[label.text]).all()
