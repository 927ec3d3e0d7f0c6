"""`--close FROM TO`, which closes a section for one run."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer.core import TyperCommand

from pftbench.cli.option_groups import CommandFunction, with_option_group
from pftbench.errors import InputError

if TYPE_CHECKING:
    from pftbench.model.instance import Instance

OPTION = "--close"
# No argument and no station's name can hold this.
_BETWEEN_ENDS = "\0"


@dataclass(frozen=True)
class Closing:
    sections: tuple[tuple[str, str], ...]
    hold_cut_off: bool

    def applied_to(self, instance: "Instance") -> "Instance":
        if not self.sections:
            return instance
        from pftbench.studies.closures import close_sections

        return close_sections(instance, self.sections, hold_cut_off=self.hold_cut_off)


def show_closures(instance: "Instance") -> None:
    from pftbench.cli.console import show_note
    from pftbench.wording.closures import closure_notices

    for notice in closure_notices(instance):
        show_note(notice)


def held_fields(instance: "Instance") -> dict[str, Any]:
    """For the JSON of a run that leaves flows out."""
    from pftbench.studies.closures import held_flows

    return {"held_flows": held_flows(instance)} if instance.polygon.held_cars else {}


def _closing(
    close: Annotated[
        list[str] | None, typer.Option(OPTION, metavar="FROM TO", help="Close a section for this run; repeatable.")
    ] = None,
    hold_cut_off: Annotated[
        bool, typer.Option("--hold-cut-off", help="Plan without the flows that --close leaves with no route.")
    ] = False,
) -> Closing:
    sections = []
    for ends in close or ():
        first, between, second = ends.partition(_BETWEEN_ENDS)
        if not between:
            raise InputError(f'{OPTION} takes the two stations of a section, as in {OPTION} A B, but got "{ends}".')
        sections.append((first, second))
    if hold_cut_off and not sections:
        raise InputError(f"--hold-cut-off goes with {OPTION} FROM TO. Name the section there, and not in the instance.")
    return Closing(tuple(sections), hold_cut_off)


def with_closing_options(command: CommandFunction) -> CommandFunction:
    """A command's parameter `closing: Closing` becomes these options."""
    return with_option_group(command, "closing", _closing)


class CommandWithPairs(TyperCommand):
    """Typer has no option that takes two values and may be repeated, so the two are joined before it sees them."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        joined: list[str] = []
        for argument in args:
            is_second_end = joined[-2:-1] == [OPTION] and _BETWEEN_ENDS not in joined[-1]
            if is_second_end and not argument.startswith("--"):
                joined[-1] += _BETWEEN_ENDS + argument
            else:
                joined.append(argument)
        return super().parse_args(ctx, joined)
