import math
import signal

import pytest
from coverage import Coverage
from hypothesis import HealthCheck, settings
from matplotlib.figure import Figure

import pftbench
from pftbench.cli import main, progress_display

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_pyfunc_call(pyfuncitem):
    """In a worker of xdist, pytest-cov starts two measurements, and its mark `no_cover` pauses only one of them."""
    measurement = Coverage.current()
    if measurement is None or not pyfuncitem.get_closest_marker("no_cover"):
        return (yield)
    measurement.stop()
    try:
        return (yield)
    finally:
        measurement.start()


@pytest.fixture
def butko():
    return pftbench.load("butko2017")


@pytest.fixture
def cli(capsys):
    """Run a command in this process; gives the exit code, standard output and standard error."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code or 0, *capsys.readouterr()

    return run


@pytest.fixture
def empty_pdf_figures(monkeypatch):
    """For tests that write reports in passing. Their figures are still drawn, but only as SVG, which is far quicker."""
    save = Figure.savefig

    def save_unless_pdf(figure, file, **options):
        if options.get("format") != "pdf":
            save(figure, file, **options)

    monkeypatch.setattr(Figure, "savefig", save_unless_pdf)


@pytest.fixture(autouse=True)
def no_progress_lines(monkeypatch):
    """Whether a command shows one depends on the speed of the machine, and tests compare what commands print."""
    monkeypatch.setattr(progress_display, "QUIET_SECONDS", math.inf)


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_is_heard():
    """A shell starts background jobs with Ctrl-C ignored, and the commands under test would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
