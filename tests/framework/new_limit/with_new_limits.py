"""Run pftbench commands with three more kinds of limit: one at a station, one on a section and one on the polygon.

Each takes its declaration, its row and its load, and nothing else. Standard input has the commands as JSON, and
standard output gets each one's exit code and output. It is a program of its own because the instance's fields are
made from the declarations once, when they are first imported.
"""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from itertools import pairwise

from pftbench.model.limits import LIMIT_KINDS, LimitKind, Unit


def declare():
    forming_trains = LimitKind(
        name="forming_trains",
        field="forming_trains",
        site="station",
        unit=Unit.TRAINS,
        description="Limit on trains a day that are formed here",
        title="Most trains formed",
        load_words="trains a day to form",
        need_words="to form {more} a day",
        headers=("forming capacity", "спроможність формування"),
    )
    section_cars = LimitKind(
        name="section_cars",
        field="through_cars",
        site="section",
        unit=Unit.CARS,
        description="Limit on cars a day in each direction",
        title="Most cars",
        load_words="cars a day over the line",
        need_words="to carry {more} a day",
        headers=("bridge load",),
    )
    all_resorted = LimitKind(
        name="all_resorted",
        field="all_resorted_cars",
        site="polygon",
        unit=Unit.CARS,
        description="Limit on cars a day re-sorted at all stations together",
        title="Most cars re-sorted in all",
        load_words="cars a day to re-sort in all",
        need_words="to re-sort {more} a day",
    )
    LIMIT_KINDS.extend([forming_trains, section_cars, all_resorted])


def add_rows():
    import numpy as np

    from pftbench.problem.limit_rows import ROWS, RowLoad, Terms, trains_of

    def forming_trains(incidence, place):
        return RowLoad(ridden=trains_of(incidence, incidence.starting_at(place[0])))

    def section_cars(incidence, place):
        return RowLoad(ridden=Terms(incidence.running_over(place), 1))

    def all_resorted(incidence, place):
        stations = np.concatenate([incidence.resorting_station(name) for name in incidence.index])
        return RowLoad(resorted=Terms(stations, 1))

    ROWS.update(forming_trains=forming_trains, section_cars=section_cars, all_resorted=all_resorted)


def add_loads():
    from pftbench.evaluation.loads import LOADS

    LOADS["forming_trains"] = lambda polygon, destination: {destination.route[:1]: destination.trains or 0.0}
    LOADS["section_cars"] = lambda polygon, destination: dict.fromkeys(pairwise(destination.route), destination.cars)
    LOADS["all_resorted"] = lambda polygon, destination: {(): destination.resorted_cars}


def run(command):
    from pftbench.cli import main

    out = io.StringIO()
    err = io.StringIO()
    with redirect_stdout(out), redirect_stderr(err):
        try:
            main(command)
        except SystemExit as stop:
            return stop.code or 0, out.getvalue(), err.getvalue()


if __name__ == "__main__":
    declare()
    add_rows()
    add_loads()
    print(json.dumps({name: run(command) for name, command in json.load(sys.stdin).items()}))
