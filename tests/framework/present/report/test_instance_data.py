import html
import re

from pftbench import Instance
from pftbench.model import limits
from pftbench.present.report.instance_data import add_data
from pftbench.present.report.page import Page
from support import line, line_data


def data_page(instance):
    page = Page("")
    add_data(page, instance)
    return html.unescape(page.html())


def rows(page):
    return [re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row) for row in re.findall(r"<tr.*?</tr>", page)]


def test_limits_get_a_column_only_where_some_row_sets_them():
    data = line_data(station={"B": {"sort_tracks": 3, "throughput_trains": 40, "passenger_trains": 12}})
    data["sections"][0]["throughput_trains"] = 25
    found = rows(data_page(Instance(**data)))
    assert ["Station", "c, hours", "Re-sorting, hours", "Most trains", "Passenger trains", "Sort tracks"] in found
    assert ["B", "10", "4", "40", "12", "3"] in found
    assert ["Section", "Most trains"] in found
    assert ["A–B", "25"] in found


def test_a_limit_on_the_whole_polygon_is_stated_among_the_rules(monkeypatch):
    instance = line(rules={"max_detour": 2.5})
    # The fields of the rules are made once, on import, so this limit borrows one that exists.
    words = {"title": "Most of all", "description": "", "load_words": "", "need_words": ""}
    kind = limits.LimitKind(name="new", field="max_detour", site="polygon", unit=limits.Unit.CARS, **words)
    monkeypatch.setattr(limits, "LIMIT_KINDS", [*limits.LIMIT_KINDS, kind])
    assert "Local destinations pay their accumulation. Most of all: 2.5." in data_page(instance)


def test_rules_routes_and_exceptions_are_all_given():
    data = line_data(
        rules={"merge": "by_destination", "local_trains": "free", "min_cars": 30},
        destinations=[{"from": "A", "to": "D", "status": "forbidden"}],
    )
    data["flows"][0]["route"] = ["A", "B", "C"]
    page = data_page(Instance(**data))
    for words in ("pay no accumulation", "in the same destination", "at least 30 cars", "A–C runs by A → B → C"):
        assert words in page
    assert "Sections: A–B, B–C, C–D." in page
    assert ["A–D", "forbidden"] in rows(page)
