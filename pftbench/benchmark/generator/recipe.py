"""The settings of `generate`, and how an instance records them."""

from typing import Literal

from pydantic import Field

from pftbench.common.formatting import number
from pftbench.model.fields import Amount, Record
from pftbench.model.route_listing import MAX_ROUTES, MAX_ROUTES_PER_FLOW, MAX_STATIONS


class Recipe(Record):
    kind: Literal["line", "tree", "network"] = "network"
    stations: int = Field(20, ge=2, le=MAX_STATIONS)
    flows: int | None = Field(None, ge=1, le=MAX_ROUTES)
    traffic: float = Field(800, gt=0, le=1e6)
    tightness: float = Field(0, ge=0, le=1)
    routes: int = Field(1, ge=1, le=MAX_ROUTES_PER_FLOW)
    merge: bool = False
    risk: bool = False
    seed: int = Field(0, ge=0)
    yards: int | None = Field(None, ge=2)
    min_cars: Amount = 0
    name: str | None = None

    @property
    def yard_count(self) -> int:
        return self.yards or self.stations

    @property
    def source(self) -> str:
        unused = {setting for setting in ("yards", "min_cars") if not getattr(self, setting)}
        given = ", ".join(f"{key}={value}" for key, value in self.model_dump(exclude={"name", *unused}).items())
        return f"synthetic: pftbench generate ({given})"

    @property
    def default_name(self) -> str:
        extras = {
            f"y{self.yards}": self.yards,
            f"f{self.flows}": self.flows,
            f"c{number(self.traffic)}": "traffic" in self.model_dump(exclude_defaults=True),
            f"t{number(self.tightness)}": self.tightness,
            f"r{self.routes}": self.routes > 1,
            f"min{number(self.min_cars)}": self.min_cars,
            "merge": self.merge,
            "risk": self.risk,
            f"s{self.seed}": self.seed,
        }
        return "-".join(["synthetic", self.kind, str(self.stations), *(tag for tag, on in extras.items() if on)])
