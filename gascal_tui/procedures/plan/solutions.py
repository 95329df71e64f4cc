"""The steps of a procedure that reads solutions: one component after the other."""

from datetime import date

from msgspec.structs import replace

from gascal_tui.common.text import Text, bilingual, sentences
from gascal_tui.procedures.definition import Item
from gascal_tui.procedures.job import Channel, Standard
from gascal_tui.procedures.plan.checklist import Checklist, numbered
from gascal_tui.procedures.plan.dilution import Recipe, diluted, recipes
from gascal_tui.procedures.plan.fitting import stock_for
from gascal_tui.procedures.plan.gases import amount, head, source_of, zero_head
from gascal_tui.procedures.plan.points import points_of
from gascal_tui.procedures.plan.prompts import add_prompts
from gascal_tui.procedures.series import Series
from gascal_tui.procedures.steps import Gas


def add_baseline(sheet: Checklist, item: Item, channels: list[Channel]) -> None:
    duration = item.duration or 0.0
    rows = [replace(zero_head(item.name, channel), reference=None) for channel in channels]
    typed = [replace(row, item=f"{item.name}_{p}") for row in rows for p in ("drift", "noise")]
    sheet.add(
        "log",
        bilingual("Record for {minutes:g} min", minutes=duration / 60),
        sentences(sheet.opening(sheet.zero), bilingual("Start once the indication is at zero.")),
        gas=sheet.zero,
        components=[channel.component for channel in channels],
        signal=sheet.procedure.signal,
        targets=sheet.targets(rows),
        typed_targets=sheet.targets(typed),
        dwell=duration,
    )


def add_solutions(sheet: Checklist, items: list[Item], today: date | None) -> None:
    procedure, job = sheet.procedure, sheet.job
    blank = procedure.standards.zero or bilingual("the blank")
    sheet.zero = replace(sheet.zero, standard="", label=blank)
    for number, channel in enumerate(job.channels):
        known = procedure.component(channel.component)
        title = known.title if known and known.title else Text(channel.component)
        part = channel.component if len(job.channels) > 1 else ""

        def titled(text: Text, title: Text = title, part: str = part) -> Text:
            return bilingual("{item}: {step}", item=title, step=text) if part else text

        # The baseline is the instrument's, so it is recorded with the first component alone.
        own = [
            item
            for item in items
            if channel.component not in item.not_for and not (number and item.method == "baseline")
        ]
        if not own:
            continue
        sheet.begin(f"prepare:{part}" if part else "prepare", titled(bilingual("Preparation")))
        series = _Solutions(sheet, channel, own, stock_for(job.standards, channel, today))
        series.add_making()
        add_prompts(sheet, procedure.prepare, [])
        for item in own:
            sheet.begin_item(item, part, titled(item.title))
            add_prompts(sheet, item.before, [])
            if item.method == "baseline":
                add_baseline(sheet, item, [channel])
            else:
                series.add_readings(item)
            add_prompts(sheet, item.after, [])


class _Solutions:
    """One component's working solutions, c0 upwards."""

    def __init__(
        self, sheet: Checklist, channel: Channel, items: list[Item], stock: Standard | None
    ) -> None:
        self._sheet, self._channel = sheet, channel
        self._stock = stock
        # Numbered over all items, so that c3 is c3 whichever items are done.
        self._nominals = sorted({0.0, *(v for i in sheet.procedure.items for v in self._wanted(i))})
        self._recipes: dict[float, Recipe] = {}
        if self._stock:
            self._strength = source_of(sheet.job, self._stock).values[channel.component]
            needed = sorted({value for item in items for value in self._wanted(item) if value})
            self._recipes = dict(zip(needed, recipes(self._strength, needed), strict=True))

    def _wanted(self, item: Item) -> list[float]:
        sheet = self._sheet
        return [p.value for p in points_of(sheet.procedure, item, sheet.job, self._channel)]

    def _amount(self, value: float) -> str:
        return amount(self._sheet.procedure, value, self._channel.unit)

    def _name(self, nominal: float) -> Text:
        value = self._recipes[nominal].value if nominal else 0.0
        return Text(f"c{self._nominals.index(nominal)} ({self._amount(value)})")

    def add_making(self) -> None:
        if self._stock is None:
            return
        stock = Text(f"{self._stock.id} ({self._amount(self._strength)})")
        via = next((recipe.via for recipe in self._recipes.values() if recipe.via), None)
        between = Text()
        if via:
            value = self._amount(diluted(self._strength, via))
            between = bilingual("the intermediate solution ({value})", value=value)
            self._make(between, via.pipette, stock, via.flask)
        for nominal, recipe in self._recipes.items():
            source = between if recipe.via else stock
            self._make(self._name(nominal), recipe.transfer.pipette, source, recipe.transfer.flask)

    def _make(self, solution: Text, pipette: int, source: Text, flask: int) -> None:
        self._sheet.add(
            "confirm",
            bilingual("Make {solution}", solution=solution),
            bilingual(
                "Pipette {pipette} mL of {source} into a {flask} mL flask, and fill to the mark."
                " This makes {solution}.",
                pipette=pipette,
                source=source,
                flask=flask,
                solution=solution,
            ),
            explanation=bilingual(
                "Use class A glassware. The smallest pipette counts in the uncertainty."
            ),
        )

    def _point(self, item: Item, nominal: float) -> tuple[Gas, Series]:
        sheet, channel = self._sheet, self._channel
        if not nominal:
            gas = replace(sheet.zero, label=self._name(nominal))
            return gas, zero_head(item.name, channel)
        assert self._stock is not None
        recipe = self._recipes[nominal]
        row = head(
            sheet.procedure, sheet.job, item.name, channel, source_of(sheet.job, self._stock)
        )
        gas = Gas(
            standard=self._stock.id,
            label=self._name(nominal),
            fraction=recipe.value / self._strength,
            values={channel.component: recipe.value},
        )
        return gas, replace(row, reference=recipe.value, pipette=float(recipe.smallest_pipette))

    def add_readings(self, item: Item) -> None:
        sheet = self._sheet
        nominals = sorted(self._wanted(item)) if self._stock else []
        points = [self._point(item, nominal) for nominal in nominals]
        if item.order == "successive":
            for gas, row in points:
                sheet.read(
                    gas.label, gas, sheet.targets([row]), count=item.readings, dwell=item.dwell
                )
            return
        for batch in [points] if item.order == "rounds" else [[point] for point in points]:
            for turn in range(item.readings):
                for gas, row in batch:
                    title = numbered(gas.label, turn, item.readings)
                    sheet.read(title, gas, sheet.targets([row], turn), dwell=item.dwell)
                sheet.back_to_zero()
