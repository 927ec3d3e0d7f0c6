"""Options that several commands share, and that each receives as one value.

A group is a function whose parameters are the options and whose result is the value. Typer knows only flat lists of
parameters, so a command's one parameter is replaced by those of the group before Typer sees it.
"""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

CommandFunction = Callable[..., None]


def with_option_group(
    command: CommandFunction, name: str, group: Callable[..., object], listed_last: bool = False
) -> CommandFunction:
    """A command without a parameter of this name stays as it is."""
    own = inspect.signature(command).parameters
    if name not in own:
        return command
    added = inspect.signature(group).parameters

    @wraps(command)
    def run(**arguments: Any) -> None:
        given = {option: arguments.pop(option) for option in added}
        arguments[name] = group(**given)
        command(**arguments)

    parameters = [parameter for parameter in own.values() if parameter.name != name]
    position = len(parameters) if listed_last else list(own).index(name)
    parameters[position:position] = added.values()
    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    run.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in keywords}
    return run
