"""The rows of an instance: stations, sections, flows, exceptions and rules."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field, create_model

from pftbench.common.translation import N_
from pftbench.model.fields import Amount, Coordinate, Count, Pair, Positive, Record, StationId
from pftbench.model.limits import Site, Unit, limit_kinds_at


def _limit_fields(site: Site) -> Any:
    """A base class with a field for each limit that is declared at this site."""
    fields: dict[str, Any] = {}
    for kind in limit_kinds_at(site):
        figure = Count if kind.unit is Unit.TRACKS else Amount
        fields[kind.field] = (figure | None, Field(None, description=kind.description))
        if kind.deduction:
            fields[kind.deduction.field] = (Amount, Field(0, description=kind.deduction.description))
    return create_model(f"_{site.capitalize()}Limits", __base__=Record, **fields)


if TYPE_CHECKING:
    # Type checkers cannot see fields that are made at run time. A new limit works without a line here.
    class _StationLimits(Record):
        processing_trains: float | None = None
        throughput_trains: float | None = None
        passenger_trains: float = 0
        resort_cars: float | None = None
        sort_tracks: int | None = None

    class _SectionLimits(Record):
        throughput_trains: float | None = None
        passenger_trains: float = 0

    class _PolygonLimits(Record):
        pass

else:
    _StationLimits = _limit_fields("station")
    _SectionLimits = _limit_fields("section")
    _PolygonLimits = _limit_fields("polygon")


class _StationCosts(Record):
    id: StationId = Field(description=N_("The station's name or code"))
    name: StationId | None = Field(None, description=N_("The name that people read, where the id is a code"))
    accumulation_hours: Amount | None = Field(None, description=N_("Accumulation parameter c, in hours"))
    accumulation_car_hours: Amount | None = Field(None, description=N_("The product c·m, in place of c"))
    accumulation_sd: Amount | None = Field(None, description=N_("Standard deviation of c, in hours"))
    processing_hours: Amount | None = Field(None, description=N_("Hours that a re-sorted car spends here"))
    transit_hours: Amount = Field(0, description=N_("Hours that a car in a passing train spends here"))


# Files list the fields of the last base first, and the class's own last.
class Station(_StationLimits, _StationCosts):
    """A technical station."""

    cars_per_track: Positive | None = Field(None, description=N_("Cars a day that one sort track can gather"))
    x: Coordinate | None = Field(None, description=N_("Position in drawings, left to right"))
    y: Coordinate | None = Field(None, description=N_("Position in drawings, bottom to top"))


class Link(Record):
    """Anything that runs from one station to another."""

    origin: StationId = Field(alias="from", description=N_("First station"))
    to: StationId = Field(description=N_("Last station"))

    @property
    def pair(self) -> Pair:
        return self.origin, self.to


class _SectionCosts(Link):
    length_km: Positive | None = Field(None, description=N_("Length; give it for all sections or for none"))
    speed_kmh: Positive | None = Field(None, description=N_("Speed; without it running costs nothing"))
    train_length: Positive | None = Field(None, description=N_("Cars in a train on this section"))


class Section(_SectionLimits, _SectionCosts):
    """A line between two neighbouring stations."""

    one_way: bool = Field(False, description=N_("Whether trains run only from the first station to the last"))
    closed: bool = Field(False, description=N_("Whether it is closed, so that no route runs over it"))

    @property
    def directions(self) -> tuple[Pair, ...]:
        if self.one_way:
            return (self.pair,)
        return self.pair, (self.to, self.origin)


class Flow(Link):
    """The cars a day from one station to another."""

    cars: Amount = Field(description=N_("Cars a day"))
    route: Annotated[tuple[StationId, ...], Field(min_length=1)] | None = Field(
        None, description=N_("The flow's only allowed route, as some or all of its stations; in a table, A > B > C")
    )
    max_resortings: Count | None = Field(None, description=N_("How often its cars may be re-sorted; 0 is never"))


class DestinationException(Link):
    """What differs for the destinations between one pair of stations."""

    status: Literal["required", "forbidden"] | None = Field(None, description=N_("required or forbidden"))
    accumulation_hours: Amount | None = Field(None, description=N_("Its own c, in hours"))
    accumulation_car_hours: Amount | None = Field(None, description=N_("Its own c·m, in place of c"))
    accumulation_sd: Amount | None = Field(None, description=N_("Its own standard deviation of c"))
    train_length: Positive | None = Field(None, description=N_("Its own train length, in cars"))
    min_cars: Amount | None = Field(None, description=N_("Its own minimum volume, which holds with no exemption"))


class Rules(_PolygonLimits):
    """How flows may be routed and combined."""

    merge: Literal["free", "by_destination"] = Field(
        "free", description=N_("by_destination: cars sorted at a station for one final station leave together")
    )
    local_trains: Literal["paid", "free"] = Field(
        "paid", description=N_("Whether local destinations pay accumulation: paid or free")
    )
    # Stored instances may lie outside the ranges that the schema gives these three, so reading only warns of that.
    max_routes: Count = Field(
        1, description=N_("How many routes a flow may choose from"), json_schema_extra={"minimum": 1}
    )
    max_detour: Amount = Field(
        1.3, description=N_("Longest allowed route, as a multiple of the shortest"), json_schema_extra={"minimum": 1}
    )
    accumulation_reach: Amount = Field(
        0.1, description=N_("Share by which a plan may lower c"), json_schema_extra={"maximum": 1}
    )
    min_cars: Amount = Field(0, description=N_("Fewest cars a day in a destination that passes a yard"))
    max_resortings: Count | None = Field(
        None, description=N_("How often a flow may be re-sorted, unless it has its own figure")
    )


class InstanceData(Record):
    """An instance's rows, each valid alone but not yet checked against the others."""

    format: Literal["pftbench-instance/1"] = "pftbench-instance/1"
    name: str = Field("instance", min_length=1, description=N_("Name used in reports"))
    source: str = Field("", description=N_("Where the data come from"))
    train_length: Positive | None = Field(None, description=N_("Cars in a train, m"))
    car_hour_cost: Amount | None = Field(None, description=N_("Money per car-hour, for reports only"))
    rules: Rules = Field(default_factory=Rules)
    stations: tuple[Station, ...] = Field(min_length=2)
    sections: tuple[Section, ...] = Field(min_length=1)
    flows: tuple[Flow, ...]
    destinations: tuple[DestinationException, ...] = ()
