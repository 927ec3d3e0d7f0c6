"""What each instance of suite-1 is. Papers cite these instances, so nothing here may change: make suite-2 instead."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal

Shape = Literal["line", "tree", "mesh"]
Limits = Literal["none", "moderate", "tight"]

# On the scale of `pftbench generate`, where 1 means that a known plan just fits.
TIGHTNESS: dict[Limits, float] = {"none": 0.0, "moderate": 0.5, "tight": 0.9}
# Only yards offer a choice, so the other stations earn no time.
SECONDS_PER_YARD = 0.4
MIN_TIME_LIMIT = 5
FIRST_TEST_SEED = 1001
FIRST_TUNING_SEED = 2001


class Trait(StrEnum):
    """What an instance has beyond the plain model. The values are part of its name."""

    MERGE = "merge"  # The merge rule.
    FREE = "free"  # Free local trains.
    ROUTES = "routes"  # A choice of routes, with running costs. Under limits, the sections are limited too.
    MINIMUM = "minimum"  # A minimum volume.
    EXCEPTIONS = "exceptions"  # Required and forbidden destinations.
    RISK = "risk"  # Deviations of c, for the stochastic objective.
    TRANSIT = "transit"  # Transit hours, and shorter trains on some sections.
    ONE_WAY = "oneway"  # One-way sections, and flows with a route of their own.
    FILL = "fill"  # A large destination fills more than one track.
    TRAINS = "trains"  # Stations are limited in trains, and not in cars and tracks.


@dataclass(frozen=True)
class SuiteRecipe:
    """Without `yards`, all stations are yards. Without `flows`, every pair of yards has one."""

    shape: Shape
    stations: int
    limits: Limits = "none"
    traits: tuple[Trait, ...] = ()
    yards: int | None = None
    flows: int | None = None
    quick: bool = False

    @property
    def time_limit(self) -> int:
        return max(MIN_TIME_LIMIT, round(SECONDS_PER_YARD * (self.yards or self.stations)))


_TEST = (
    SuiteRecipe("line", 10, quick=True),
    SuiteRecipe("line", 12, "tight", quick=True),
    SuiteRecipe("line", 15, "moderate", (Trait.FILL,), quick=True),
    SuiteRecipe("line", 18, "none", (Trait.FREE,), quick=True),
    SuiteRecipe("line", 20, "tight", (Trait.MERGE,)),
    SuiteRecipe("line", 24, "moderate", (Trait.EXCEPTIONS,)),
    SuiteRecipe("line", 30, "none", (Trait.TRANSIT,)),
    SuiteRecipe("line", 40, "tight"),
    SuiteRecipe("line", 200, "moderate", yards=25),
    SuiteRecipe("tree", 12, "none", (Trait.RISK,), quick=True),
    SuiteRecipe("tree", 16, "tight", (Trait.TRAINS,), quick=True),
    SuiteRecipe("tree", 20, "moderate", (Trait.MERGE,), quick=True),
    SuiteRecipe("tree", 25, "none", (Trait.MINIMUM,), quick=True),
    SuiteRecipe("tree", 30, "tight", (Trait.FILL,)),
    SuiteRecipe("tree", 40, "moderate", (Trait.FREE,)),
    SuiteRecipe("tree", 50, "none", (Trait.EXCEPTIONS,)),
    SuiteRecipe("tree", 60, "tight", (Trait.MINIMUM,)),
    SuiteRecipe("tree", 100, "moderate", flows=4000),
    SuiteRecipe("tree", 150, "none", (Trait.MERGE,), flows=5000),
    SuiteRecipe("tree", 300, "tight", yards=45),
    SuiteRecipe("mesh", 14, "tight", (Trait.ROUTES,), quick=True),
    SuiteRecipe("mesh", 18, "moderate", (Trait.MINIMUM,), quick=True),
    SuiteRecipe("mesh", 24, "tight", (Trait.EXCEPTIONS,), quick=True),
    SuiteRecipe("mesh", 30, "none", (Trait.ONE_WAY,), quick=True),
    SuiteRecipe("mesh", 35, "moderate", (Trait.ROUTES, Trait.MERGE)),
    SuiteRecipe("mesh", 40, "none", (Trait.ROUTES,)),
    SuiteRecipe("mesh", 50, "moderate", (Trait.TRAINS, Trait.TRANSIT)),
    SuiteRecipe("mesh", 60, "none", (Trait.RISK,)),
    SuiteRecipe("mesh", 70, "tight", (Trait.MERGE,)),
    SuiteRecipe("mesh", 80, "moderate", (Trait.FILL,)),
    SuiteRecipe("mesh", 100),
    SuiteRecipe("mesh", 150, "tight", flows=9000),
    SuiteRecipe("mesh", 200, "moderate", flows=10_000),
    SuiteRecipe("mesh", 300, flows=12_000),
    SuiteRecipe("mesh", 400, "moderate", (Trait.ROUTES,), yards=50),
    SuiteRecipe("mesh", 500, "tight", flows=15_000),
)
_TUNING = (
    SuiteRecipe("line", 14, "moderate"),
    SuiteRecipe("line", 22, "none", (Trait.EXCEPTIONS,)),
    SuiteRecipe("line", 32, "tight", (Trait.FILL,)),
    SuiteRecipe("tree", 18, "tight", (Trait.MINIMUM,)),
    SuiteRecipe("tree", 35, "none", (Trait.FREE, Trait.RISK)),
    SuiteRecipe("tree", 80, "moderate", (Trait.MERGE,), flows=3500),
    SuiteRecipe("mesh", 20, "moderate", (Trait.ROUTES,)),
    SuiteRecipe("mesh", 45, "tight", (Trait.TRAINS, Trait.TRANSIT)),
    SuiteRecipe("mesh", 75, "none", (Trait.ONE_WAY,)),
    SuiteRecipe("mesh", 120, "tight", flows=7000),
    SuiteRecipe("mesh", 250, "moderate", flows=10_000),
    SuiteRecipe("mesh", 350, "none", yards=55),
)


@dataclass(frozen=True)
class SuiteMember:
    name: str
    purpose: Literal["test", "tuning"]
    recipe: SuiteRecipe
    seed: int


def suite_members() -> list[SuiteMember]:
    members = []
    for seed, recipe in enumerate(_TEST, start=FIRST_TEST_SEED):
        members.append(SuiteMember(_name("s1", recipe), "test", recipe, seed))
    for seed, recipe in enumerate(_TUNING, start=FIRST_TUNING_SEED):
        members.append(SuiteMember(_name("s1-tune", recipe), "tuning", recipe, seed))
    return members


def _name(prefix: str, recipe: SuiteRecipe) -> str:
    words = [prefix, recipe.shape, str(recipe.stations)]
    if recipe.limits != "none":
        words.append(recipe.limits)
    if recipe.yards:
        words.append("wayside")
    return "-".join([*words, *recipe.traits])
