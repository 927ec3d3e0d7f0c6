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
        """The instance's `source`. It is part of the instance's hash, so `yards` and `min_cars` show only if used."""
        unused = {setting for setting in ("yards", "min_cars") if not getattr(self, setting)}
        settings = self.model_dump(exclude={"name", *unused})
        listed = ", ".join(f"{name}={value}" for name, value in settings.items())
        return f"synthetic: pftbench generate ({listed})"

    @property
    def default_name(self) -> str:
        """The kind and the size, and a tag for each other setting that differs from its default."""
        tags = {
            "yards": f"y{self.yards}",
            "flows": f"f{self.flows}",
            "traffic": f"c{number(self.traffic)}",
            "tightness": f"t{number(self.tightness)}",
            "routes": f"r{self.routes}",
            "min_cars": f"min{number(self.min_cars)}",
            "merge": "merge",
            "risk": "risk",
            "seed": f"s{self.seed}",
        }
        changed = self.model_dump(exclude_defaults=True)
        shown = [tag for setting, tag in tags.items() if setting in changed]
        return "-".join(["synthetic", self.kind, str(self.stations), *shown])
