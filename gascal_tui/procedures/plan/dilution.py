"""Which pipette and flask make a working solution from a stock."""

from dataclasses import dataclass
from itertools import product

from gascal_tui.metrology.exact import tidy

PIPETTES = (1, 2, 5, 10, 20)  # mL, one-mark
FLASKS = (50, 100, 200, 250, 500, 1000)
USUAL_FLASK = 100
CLOSE_ENOUGH = 0.005  # of the nominal value: no second dilution is made to come nearer


@dataclass(frozen=True)
class Transfer:
    pipette: int
    flask: int


@dataclass(frozen=True)
class Recipe:
    value: float
    transfer: Transfer
    via: Transfer | None = None  # makes the intermediate solution that `transfer` draws on

    @property
    def smallest_pipette(self) -> int:
        return min(self.transfer.pipette, (self.via or self.transfer).pipette)


TRANSFERS = [Transfer(pipette, flask) for pipette, flask in product(PIPETTES, FLASKS)]


def diluted(value: float, transfer: Transfer) -> float:
    return tidy(value * transfer.pipette / transfer.flask)


def recipes(stock: float, wanted: list[float]) -> list[Recipe]:
    """One for each value. All that need an intermediate solution share the same."""

    def miss(recipe: Recipe, value: float) -> int:
        return int(abs(recipe.value / value - 1) / CLOSE_ENOUGH)

    def best(value: float, via: Transfer | None) -> Recipe:
        ways = [Recipe(diluted(stock, transfer), transfer) for transfer in TRANSFERS]
        if via:
            ways += [Recipe(diluted(diluted(stock, via), t), t, via) for t in TRANSFERS]
        return min(
            ways,
            key=lambda way: (
                miss(way, value),
                way.via is not None,
                abs(way.transfer.flask - USUAL_FLASK),
            ),
        )

    def cost(made: list[Recipe]) -> tuple[int, bool, int, int]:
        via = next((recipe.via for recipe in made if recipe.via), None)
        return (
            sum(map(miss, made, wanted)),
            via is not None,
            -min((recipe.smallest_pipette for recipe in made), default=0),
            -via.pipette * 1000 + via.flask if via else 0,
        )

    return min(([best(value, via) for value in wanted] for via in [None, *TRANSFERS]), key=cost)
