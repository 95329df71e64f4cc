"""What a procedure file holds. Records embed it without its defaults, so none may change."""

from typing import Annotated, Literal

from msgspec import Meta, field

from gascal_tui.common.text import Text
from gascal_tui.procedures.job import NotNegative, Positive
from gascal_tui.procedures.series import Stored

FORMAT = 1
FULL_SCALE = "%FS"
Name = Annotated[str, Meta(max_length=60)]
Number = Annotated[float, Meta(gt=-1e12, lt=1e12)]
Count = Annotated[int, Meta(ge=1, le=100)]
Points = Annotated[list[NotNegative], Meta(max_length=50)]
GuardBand = Literal["both", "relative", "none"]


class Limit(Stored, kw_only=True):
    """Of `max`, `relative` and `full_scale`, meeting one is enough."""

    max: NotNegative | None = None  # of the magnitude, in `unit` or else the result's own
    min: Number | None = None
    unit: str = ""
    relative: NotNegative | None = None  # percent of the reference
    full_scale: NotNegative | None = None  # percent of full scale


class Drawing(Stored, kw_only=True):
    en: list[str] = []
    zh: list[str] = []

    def into(self, language: str) -> list[str]:
        return (self.zh or self.en) if language == "zh" else (self.en or self.zh)


class Component(Stored, kw_only=True):
    """A component that the procedure knows, with what a new job and the demo start from."""

    name: str
    title: Text = Text()
    unit: str
    full_scale: Positive | None = None
    resolution: Positive | None = None
    mixture: str = ""  # the demo puts components of one mixture in one cylinder
    max_U_rel: Positive | None = None
    max_resolution: Positive | None = None
    max_full_scale: Positive | None = None


class Condition(Stored, kw_only=True):
    key: Name
    label: Text
    unit: str = ""
    low: Number | None = None
    high: Number | None = None


class Apparatus(Stored, kw_only=True):
    """Equipment that a job must list."""

    kind: Name
    label: Text
    range: str = ""
    accuracy: str = ""
    max_U_rel: Positive | None = None
    optional: bool = False
    items: list[str] = []  # needed only for these
    variants: list[str] = []


class Standards(Stored, kw_only=True):
    kind: Literal["cylinder", "solution"] = "cylinder"
    max_U_rel: Positive | None = None
    certified: bool = True  # each needs a certificate number and an expiry
    dilution_counts: bool = True  # a divider's uncertainty is part of a diluted gas's
    zero: Text = Text()  # what the zero gas, or the blank, is
    span: Positive = 80.0  # %FS of the gas that adjusts the span


class Rounding(Stored, kw_only=True):
    U_digits: Annotated[int, Meta(ge=1, le=3)] = 2
    U_rounding: Literal["up", "nearest"] = "up"


class Prompt(Stored, kw_only=True):
    """Something that the operator does and confirms."""

    title: Text
    instruction: Text
    explanation: Text = Text()
    clause: str = ""
    variants: list[str] = []  # only in these checklists
    gas: Literal["", "zero", "span"] = ""
    adjusts: bool = False
    record: bool = False  # read the span gas, in place of confirming


class Variant(Stored, kw_only=True):
    name: Name
    title: Text
    permit: bool = False  # a pass earns a use permit
    interval_months: Annotated[int, Meta(ge=1, le=240)] | None = None
    supply: Text = Text()  # how gas is put on, with {gas}
    purge: Text = Text()  # how the analyzer goes back to zero
    connection: Drawing = field(default_factory=Drawing)


class Window(Stored, kw_only=True):
    low: NotNegative
    high: NotNegative


class Interferent(Window, kw_only=True):
    component: str
    unit: str


class LowPoints(Stored, kw_only=True):
    count: Count
    below: Positive
    unit: str


class Override(Stored, kw_only=True):
    """What differs for one component."""

    points: Points = []
    far: NotNegative | None = None
    limits: dict[str, Limit] = {}


class Item(Stored, kw_only=True):
    name: Name
    method: str
    title: Text
    aliases: list[str] = []  # other names in a sheet
    optional: bool = False  # done only when a job names it
    clause: str = ""
    explanation: Text = Text()
    before: list[Prompt] = []
    after: list[Prompt] = []
    not_for: list[str] = []
    limits: dict[str, Limit] = {}  # by quantity
    by_component: dict[str, Override] = {}
    points: Points = []
    optional_points: Points = []
    unit: str = FULL_SCALE  # of the points and of `far`
    far: NotNegative | None = None
    far_relative: NotNegative | None = None  # percent of the point
    readings: Count = 1
    order: Literal["rounds", "by_point", "successive"] = "rounds"
    dwell: NotNegative = 0.0
    least_points: Count | None = None
    error_in_full_scale: bool = False
    humidity: Window | None = None
    interferent: Interferent | None = None
    interval: Positive | None = None
    gas_seconds: Positive = 180.0  # what one gas is expected to take
    point_count: Annotated[int, Meta(ge=3, le=100)] | None = None
    low_points: LowPoints | None = None
    guard_band: GuardBand = "none"
    duration: Positive | None = None
    window: Positive | None = None
    uses: str = ""  # another item, whose readings this one needs


class Correction(Stored, kw_only=True):
    points: Annotated[int, Meta(ge=3, le=100)]
    order: Annotated[int, Meta(ge=1, le=5)]


class RemedyPlan(Stored, kw_only=True):
    """What to do after a fail, before the items are run again."""

    key: Name
    label: Text
    clause: str = ""
    steps: list[Prompt] = []
    correction: Correction | None = None


class Procedure(Stored, kw_only=True):
    format: int
    name: Name
    title: Text
    specification: Text = Text()  # its full name; empty where the procedure follows none
    designation: str = ""
    statement: Text = Text()  # printed on every record
    instrument: Text = Text()  # what such an analyzer is called
    gives_verdict: bool = False
    own_tolerance: bool = False  # a job may set the error's limit
    interval_months: Annotated[int, Meta(ge=1, le=240)] | None = None
    simulator: Literal["ftir", "laser", "spectrometer", "hydrogen", "generic"] = "generic"
    signal: str = ""  # what the instrument shows, where that is no concentration
    other_components: bool = False
    unit_names: dict[str, str] = {}  # how the specification writes a unit
    far: NotNegative = 10.0  # %FS
    late_after: Positive = 180.0
    rounding: Rounding = field(default_factory=Rounding)
    standards: Standards = field(default_factory=Standards)
    connection: Drawing = field(default_factory=Drawing)
    components: Annotated[list[Component], Meta(min_length=1)]
    conditions: list[Condition] = []
    equipment: list[Apparatus] = []
    variants: list[Variant] = []  # the first is the usual one
    prepare: list[Prompt] = []
    items: Annotated[list[Item], Meta(min_length=1, max_length=50)]
    remedies: list[RemedyPlan] = []

    def item(self, name: str) -> Item | None:
        return next((item for item in self.items if item.name == name), None)

    def component(self, name: str) -> Component | None:
        return next((known for known in self.components if known.name == name), None)

    def variant(self, name: str = "") -> Variant | None:
        """The one named, or the usual one."""
        return next((known for known in self.variants if name in ("", known.name)), None)

    def chosen_items(self, names: list[str]) -> list[Item]:
        """A job's items and those that they need, in the file's order."""
        wanted = set(names) or {item.name for item in self.items if not item.optional}
        wanted |= {item.uses for item in self.items if item.name in wanted}
        return [item for item in self.items if item.name in wanted]

    def apparatus_for(self, names: list[str], variant: str = "") -> list[Apparatus]:
        chosen = {item.name for item in self.chosen_items(names)}
        return [
            needed
            for needed in self.equipment
            if (not needed.items or chosen & set(needed.items))
            and self.applies(needed.variants, variant)
        ]

    def applies(self, variants: list[str], variant: str) -> bool:
        chosen = self.variant(variant)
        return not variants or (chosen is not None and chosen.name in variants)

    def drawing(self, language: str, variant: str = "") -> list[str]:
        chosen = self.variant(variant)
        return (chosen.connection.into(language) if chosen else []) or self.connection.into(
            language
        )

    def interval(self, variant: str = "") -> int | None:
        """Months until this is due again."""
        chosen = self.variant(variant)
        return (chosen.interval_months if chosen else None) or self.interval_months

    def earns_permit(self, variant: str, verdict: str | None) -> bool:
        chosen = self.variant(variant)
        return verdict == "pass" and chosen is not None and chosen.permit

    @property
    def offers_as_found(self) -> bool:
        """Whether the checklist adjusts a gas analyzer, so that its state on arrival is lost."""
        prompts = [*self.prepare, *(prompt for item in self.items for prompt in item.before)]
        return self.standards.kind == "cylinder" and any(prompt.adjusts for prompt in prompts)
