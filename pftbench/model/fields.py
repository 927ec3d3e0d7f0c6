"""Field types shared by instances and plans, and pydantic's complaints in plain words."""

import re
from collections.abc import Container, Mapping
from typing import Annotated, Any, Literal, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from pftbench.errors import Fault, InputError, Location, nearest_hint

Objective = Literal["deterministic", "stochastic"]
Route = tuple[str, ...]
Pair = tuple[str, str]
LARGEST_NUMBER = 1e9
SMALLEST_POSITIVE = 1e-6


def ends_of(route: Route) -> Pair:
    return route[0], route[-1]


def stop_positions(route: Route, inner_stops: Container[str]) -> list[int]:
    """Where a flow on this route could be sorted: at its two ends, and at those of `inner_stops` that it passes."""
    last = len(route) - 1
    inner = [position for position in range(1, last) if route[position] in inner_stops]
    return [0, *inner, last]


def check_objective(objective: str) -> None:
    if objective not in get_args(Objective):
        raise InputError(f'unknown objective "{objective}". Choose deterministic or stochastic.')


def _refuse_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("Input should be a number")
    return value


def _code_as_text(value: Any) -> Any:
    if isinstance(value, str) and not value.isprintable() and re.search(r"[\x00-\x1f\x7f-\x9f]", value):
        raise ValueError("Input should be a name without line breaks or control characters")
    return str(value) if type(value) is int else value


NOT_BOOL = BeforeValidator(_refuse_truth_value)
Coordinate = Annotated[float, Field(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER), NOT_BOOL]
Amount = Annotated[float, Field(ge=0, le=LARGEST_NUMBER), NOT_BOOL]
Positive = Annotated[float, Field(ge=SMALLEST_POSITIVE, le=LARGEST_NUMBER), NOT_BOOL]
Count = Annotated[int, Field(ge=0, le=int(LARGEST_NUMBER)), NOT_BOOL]
StationId = Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(_code_as_text)]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, populate_by_name=True, defer_build=True)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form: what was given, and the format's version."""
        data = self.model_dump(mode="json", by_alias=True, exclude_defaults=True)
        version = getattr(self, "format", None)
        return {"format": version, **data} if version else data


Model = TypeVar("Model", bound=BaseModel)


def validated(model: type[Model], data: Any, file: object = "") -> Model:
    """Build a model from plain data, or raise an InputError that lists every fault."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        faults = [_as_fault(model, detail) for detail in _first_causes(error)]
        raise InputError(faults, file) from None
    except InputError as error:
        raise InputError(error.faults, file) from None


def _first_causes(error: ValidationError) -> list[Mapping[str, Any]]:
    """A list whose items all failed is also reported as too short, which would mislead."""
    details = error.errors(include_url=False)
    holding_faults = {detail["loc"][:-depth] for detail in details for depth in (1, 2, 3)}
    return [detail for detail in details if detail["type"] != "too_short" or detail["loc"] not in holding_faults]


def _as_fault(model: type[BaseModel], detail: Mapping[str, Any]) -> Fault:
    location = tuple(detail["loc"])
    if detail["type"] == "extra_forbidden":
        name = str(location[-1])
        known = _field_names(model, location[:-1])
        hint = nearest_hint(name, known) or f" Known names: {', '.join(known) or 'none'}."
        return Fault(f'unknown name "{name}".{hint}', location)
    given = repr(detail["input"])[:60]
    if text := _in_own_words(model, detail, given):
        return Fault(text, location, follows_field_name=True)
    # pydantic's own words. It calls any value "Input", for which the field's name can stand.
    message = detail["msg"].removeprefix("Value error, ").split(", unable to")[0]
    shortened = message.removeprefix("Input ")
    return Fault(f"{shortened}, not {given}.", location, follows_field_name=shortened != message)


def _in_own_words(model: type[BaseModel], detail: Mapping[str, Any], given: str) -> str | None:
    """For the complaints that pydantic words for programmers."""
    kind = detail["type"]
    if kind == "missing":
        return "is missing. Add it."
    if detail["loc"] == ("format",):
        expected = model.model_fields["format"].default
        return f'is {given}, but this version of pftbench reads "{expected}" here. Check the file or upgrade.'
    if kind in ("model_type", "dict_type"):
        return f"should be an object in braces, not {given}."
    if kind in ("tuple_type", "list_type"):
        return f"should be a list in square brackets, not {given}."
    if kind == "too_short":
        return f"needs at least {detail['ctx']['min_length']} entries. Add what is missing."
    if kind == "greater_than_equal" and 0 < detail["ctx"]["ge"] <= SMALLEST_POSITIVE:
        return f"should be above 0, not {given}."
    return None


def _field_names(model: type[BaseModel], location: Location) -> list[str]:
    for step in location:
        if isinstance(step, str) and step in model.model_fields:
            model = _model_inside(model.model_fields[step].annotation) or model
    return [field.alias or name for name, field in model.model_fields.items()]


def _model_inside(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    for argument in get_args(annotation):
        if model := _model_inside(argument):
            return model
    return None
