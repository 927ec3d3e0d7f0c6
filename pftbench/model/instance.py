"""The instance: a polygon, its flows, its limits and its rules."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pftbench.model.fields import Amount, Coordinate, Count, Pair, Positive, Record, StationId
from pftbench.model.polygon import Polygon


class Station(Record):
    """A technical station."""

    id: StationId = Field(description="The station's name or code")
    accumulation_hours: Amount | None = Field(None, description="Accumulation parameter c, in hours")
    accumulation_car_hours: Amount | None = Field(None, description="The product c·m, in place of c")
    accumulation_sd: Amount | None = Field(None, description="Standard deviation of c, in hours")
    processing_hours: Amount | None = Field(None, description="Hours that a re-sorted car spends here")
    transit_hours: Amount = Field(0, description="Hours that a car in a passing train spends here")
    processing_trains: Amount | None = Field(None, description="Limit on trains a day that end here")
    throughput_trains: Amount | None = Field(None, description="Limit on all trains a day at the station")
    passenger_trains: Amount = Field(0, description="Passenger trains a day, taken off the throughput")
    resort_cars: Amount | None = Field(None, description="Limit on cars a day re-sorted here")
    sort_tracks: Count | None = Field(None, description="Limit on tracks for destinations formed here")
    cars_per_track: Positive | None = Field(None, description="Cars a day that one sort track can gather")
    x: Coordinate | None = Field(None, description="Position in drawings, left to right")
    y: Coordinate | None = Field(None, description="Position in drawings, bottom to top")


class Link(Record):
    """Anything that runs from one station to another."""

    origin: StationId = Field(alias="from", description="First station")
    to: StationId = Field(description="Last station")

    @property
    def pair(self) -> Pair:
        return self.origin, self.to


class Section(Link):
    """A line between two neighbouring stations."""

    length_km: Positive | None = Field(None, description="Length; give it for all sections or for none")
    speed_kmh: Positive | None = Field(None, description="Speed; without it running costs nothing")
    train_length: Positive | None = Field(None, description="Cars in a train on this section")
    throughput_trains: Amount | None = Field(None, description="Limit on trains a day in each direction")
    passenger_trains: Amount = Field(0, description="Passenger trains a day, taken off the throughput")
    one_way: bool = Field(False, description="Whether trains run only from the first station to the last")


class Flow(Link):
    """The cars a day from one station to another."""

    cars: Amount = Field(description="Cars a day")
    route: Annotated[tuple[StationId, ...], Field(min_length=2)] | None = Field(
        None, description="The flow's only allowed route, as its stations in order; in a table, A > B > C"
    )


class DestinationException(Link):
    """What differs for the destinations between one pair of stations."""

    status: Literal["required", "forbidden"] | None = Field(None, description="required or forbidden")
    accumulation_hours: Amount | None = Field(None, description="Its own c, in hours")
    accumulation_car_hours: Amount | None = Field(None, description="Its own c·m, in place of c")
    accumulation_sd: Amount | None = Field(None, description="Its own standard deviation of c")
    train_length: Positive | None = Field(None, description="Its own train length, in cars")


class Rules(Record):
    """How flows may be routed and combined."""

    merge: Literal["free", "by_destination"] = Field(
        "free", description="by_destination: cars sorted at a station for one final station leave together"
    )
    local_trains: Literal["paid", "free"] = Field(
        "paid", description="Whether local destinations pay accumulation: paid or free"
    )
    max_routes: Count = Field(1, ge=1, le=1000, description="How many routes a flow may choose from")
    max_detour: Amount = Field(1.3, ge=1, description="Longest allowed route, as a multiple of the shortest")
    accumulation_reach: Amount = Field(0.1, le=1, description="Share by which a plan may lower c")


class Instance(Record):
    """A train formation problem. Building one checks it whole and raises InputError on a contradiction."""

    format: Literal["pftbench-instance/1"] = "pftbench-instance/1"
    name: str = Field("instance", min_length=1, description="Name used in reports")
    source: str = Field("", description="Where the data come from")
    train_length: Positive | None = Field(None, description="Cars in a train, m")
    car_hour_cost: Amount | None = Field(None, description="Money per car-hour, for reports only")
    rules: Rules = Field(default_factory=Rules)
    stations: tuple[Station, ...] = Field(min_length=2)
    sections: tuple[Section, ...] = Field(min_length=1)
    flows: tuple[Flow, ...]
    destinations: tuple[DestinationException, ...] = ()

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        _ = self.polygon
        return self

    @property
    def polygon(self) -> Polygon:
        """Stations, sections and allowed routes by name."""
        polygon = self.__dict__.get("_polygon")
        # model_copy carries the cache over to a changed instance.
        if polygon is None or polygon.instance is not self:
            polygon = self.__dict__["_polygon"] = Polygon(self)
        return polygon

    @property
    def synthetic(self) -> bool:
        return self.source.lower().startswith("synthetic")
