"""The YAML config of the thesis's generator.

Every default is the figure of van Ommen (2021), section 4, but for the floor and the baskets, which it does not have.
"""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from apsa_cli.domain.ranges import SHORTEST_LENGTH
from apsa_cli.domain.routes.limits import MAX_BASKETS, MAX_FAST_MOVERS_IN_A_BASKET
from apsa_cli.files.config import ConfigModel
from apsa_cli.files.limits import MAX_ROWS, MAX_SEGMENTS

MAX_GENERATED_ROWS = 5_000_000
# The sections that only the routes model needs, each named as its table. A config has both or neither.
ROUTES_SECTIONS = ("floor", "baskets")
# Keeps Φ = γ·ρ·v within what a store may hold.
_LARGEST = 1e7
_USUAL_SHELVES_IN_AN_AISLE = 6


def _pair(value: object) -> object:
    if not isinstance(value, list | tuple) or len(value) != 2:
        fixed = f", or [{value}, {value}] to fix it" if isinstance(value, int | float) else ""
        raise ValueError(f"write a range as [low, high]{fixed}")
    return value


def _ordered(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] > bounds[1]:
        raise ValueError("write a range as [low, high]")
    return bounds


Share = Annotated[float, Field(ge=0, le=1)]
Amount = Annotated[float, Field(ge=0, le=_LARGEST)]
Money = Annotated[float, Field(ge=-_LARGEST, le=_LARGEST)]
Length = Annotated[float, Field(ge=SHORTEST_LENGTH, le=_LARGEST)]
Count = Annotated[int, Field(ge=1, le=MAX_ROWS, strict=True)]
ShareRange = Annotated[tuple[Share, Share], BeforeValidator(_pair), AfterValidator(_ordered)]
AmountRange = Annotated[tuple[Amount, Amount], BeforeValidator(_pair), AfterValidator(_ordered)]
MoneyRange = Annotated[tuple[Money, Money], BeforeValidator(_pair), AfterValidator(_ordered)]
Doors = Literal["front_corners", "side_by_side", "opposite_ends"]


class StoreSet(ConfigModel):
    """Stores of one size. Without `products` they hold the 100 real categories."""

    name: Annotated[str, Field(pattern=r"^\w[\w .-]{0,99}$")]
    shelves: Count
    products: Count | None = None
    instances: Count | None = None
    demand_file: str | None = None

    @model_validator(mode="after")
    def _demands_need_real_products(self) -> Self:
        if self.demand_file and self.products:
            raise ValueError("demand_file is for the real products; remove it or remove products")
        return self


class ShelfConfig(ConfigModel):
    segments: Annotated[int, Field(ge=1, le=MAX_SEGMENTS)] = 3
    capacity: Length = 6
    traffic_levels: Annotated[tuple[Share, ...], Field(min_length=1)] = (0.05, 0.25, 0.45, 0.65, 0.85)
    middle_offset: ShareRange = (0, 0.05)
    end_offset: ShareRange = (0.06, 0.1)

    @model_validator(mode="after")
    def _traffic_is_a_share(self) -> Self:
        if max(self.traffic_levels) + max(self.middle_offset[1], self.end_offset[1]) > 1 + 1e-12:
            raise ValueError("traffic_levels plus the offsets pass 1; lower one of them")
        return self


class FastMovers(ConfigModel):
    chance: Share = 0.2
    impulse_rate: Share = 1
    unit_profit: MoneyRange = (0.2, 0.8)
    demand: AmountRange = (2100, 9500)


class ImpulseClasses(ConfigModel):
    low: ShareRange = (0, 0.1)
    medium: ShareRange = (0.1, 0.4)
    high: ShareRange = (0.4, 0.5)


class SlowMovers(ConfigModel):
    impulse_classes: ImpulseClasses = ImpulseClasses()
    profit_factor: MoneyRange = (3, 6)
    demand: AmountRange = (8, 1500)


class SpaceConfig(ConfigModel):
    min_space: AmountRange = (1, 3)
    max_space: Length = 6
    min_facing: Length = 0.1
    whole_feet: bool = False

    @model_validator(mode="after")
    def _max_covers_min(self) -> Self:
        if self.min_space[1] > self.max_space:
            raise ValueError(
                f"min_space reaches above max_space ({self.min_space[1]:g} > {self.max_space:g}); raise max_space"
            )
        return self


class RuleChances(ConfigModel):
    L: Share = 0.1
    H1: Share = 0.1
    H2: Share = 0.1
    H3: Share = 0.1


class FloorConfig(ConfigModel):
    """Without `aisles` there is one for every six shelves. `cross_aisles` counts those between the shelves."""

    aisles: Count | None = None
    cross_aisles: Annotated[int, Field(ge=0, le=MAX_ROWS, strict=True)] = 0
    doors: Doors = "front_corners"

    def aisles_for(self, shelves: int) -> int:
        return self.aisles or -(-shelves // _USUAL_SHELVES_IN_AN_AISLE)


class BasketsConfig(ConfigModel):
    """`size` is the mean number of distinct fast-movers in a basket."""

    count: Annotated[int, Field(ge=1, le=MAX_BASKETS, strict=True)] = 500
    size: Annotated[float, Field(ge=1, le=MAX_FAST_MOVERS_IN_A_BASKET)] = 5


class GenerateConfig(ConfigModel):
    generator: Literal["thesis"] = "thesis"
    seed: Annotated[int, Field(ge=0, strict=True)] = 1
    stores: Annotated[tuple[StoreSet, ...], Field(min_length=1)]
    shelves: ShelfConfig = ShelfConfig()
    fast_movers: FastMovers = FastMovers()
    slow_movers: SlowMovers = SlowMovers()
    space: SpaceConfig = SpaceConfig()
    rule_chances: RuleChances = RuleChances()
    floor: FloorConfig | None = None
    baskets: BasketsConfig | None = None

    @model_validator(mode="before")
    @classmethod
    def _one_section_brings_both(cls, content: object) -> object:
        if not isinstance(content, dict) or content.keys().isdisjoint(ROUTES_SECTIONS):
            return content
        return content | {section: {} for section in ROUTES_SECTIONS if content.get(section) is None}

    @property
    def rows(self) -> int:
        items = round(self.baskets.count * self.baskets.size) if self.baskets else 0
        return sum(
            (entry.instances or 1) * (entry.shelves * self.shelves.segments + (entry.products or 100) + items)
            for entry in self.stores
        )

    def names_of(self, entry: StoreSet) -> list[str]:
        return [f"{entry.name}_{number}" for number in range(1, (entry.instances or 0) + 1)] or [entry.name]

    @model_validator(mode="after")
    def _stores_can_be_written(self) -> Self:
        check_size(self.rows, max(entry.shelves for entry in self.stores) * self.shelves.segments)
        check_names([name for entry in self.stores for name in self.names_of(entry)])
        return self


def check_size(rows: int, longest_table: int) -> None:
    if rows > MAX_GENERATED_ROWS or longest_table > MAX_ROWS:
        raise ValueError(f"stores: past the limit of {MAX_ROWS:,} rows in a table or {MAX_GENERATED_ROWS:,} in all")


def check_names(names: list[str]) -> None:
    if len({name.casefold() for name in names}) < len(names):
        raise ValueError("stores: two stores get the same name; give each entry its own")
