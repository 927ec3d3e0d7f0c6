"""The command line. Commands import what they need when they run, so that help appears at once."""

import sys
from collections.abc import Callable
from itertools import chain
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from pftbench import __version__
from pftbench.cli import catalogue, comparing, conforming, data, exporting, plans, revising, seasonal, studies
from pftbench.cli.closing import CommandWithPairs, with_closing_options
from pftbench.cli.reading import with_reading_options
from pftbench.cli.run_options import with_run_options
from pftbench.cli.running import supervised
from pftbench.errors import Fault, InputError

# The commands as `--help` lists them. A new command is one more name in its group.
GROUPS: dict[str, list[Callable[..., None]]] = {
    "For planners and students. Make a plan": [plans.solve, plans.check],
    "For planners. Bring your own data": [data.init, data.convert, data.validate, data.diagnose],
    "For planners. Review the plan in force": [revising.revise, seasonal.seasons, studies.risk, studies.sweep],
    "For researchers. Compare methods": [
        comparing.compare,
        comparing.bench,
        comparing.report,
        catalogue.suite,
        studies.reproduce,
    ],
    "For researchers. Develop a method": [conforming.conform, catalogue.generate, exporting.export],
    "For everyone. Look things up": [catalogue.instances, catalogue.solvers, catalogue.schema],
}


class _GroupedHelp(TyperGroup):
    """Typer groups commands only in its rich help, which is slow to load and draws boxes."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        name_width = max(map(len, self.commands))
        help_width = formatter.width - name_width - 4
        for title, commands in GROUPS.items():
            names = [command.__name__ for command in commands]
            rows = [(name.ljust(name_width), self.commands[name].get_short_help_str(help_width)) for name in names]
            with formatter.section(title):
                formatter.write_dl(rows)


app = typer.Typer(
    help="Compute railway train formation plans and compare the methods that compute them.",
    epilog="Exit code 0: done. 1: no valid plan. 2: bad input or usage, or a failed write. 130: stopped.",
    cls=_GroupedHelp,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in chain.from_iterable(GROUPS.values()):
    with_options = with_reading_options(with_closing_options(with_run_options(command)))
    app.command(cls=CommandWithPairs)(supervised(with_options))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"pftbench {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    pass


def _question_fields(question: Fault) -> dict[str, Any]:
    readings = [{"text": reading.text, "arguments": reading.arguments} for reading in question.readings]
    return {"place": question.place, "text": question.text, "readings": readings}


def main(arguments: list[str] | None = None) -> None:
    from pftbench.cli.streams import prepare_process

    prepare_process()
    try:
        app(arguments, prog_name="pftbench")
    except InputError as error:
        arguments = sys.argv[1:] if arguments is None else arguments
        if "--json" in arguments:
            from pftbench.cli.streams import print_json

            questions = [_question_fields(fault) for fault in error.faults if fault.readings]
            print_json({"error": str(error), **({"questions": questions} if questions else {})})
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
