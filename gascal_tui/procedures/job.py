"""A job: what is calibrated, with what, and how it is connected. Saved as JOB.toml."""

from datetime import date
from typing import Annotated, Literal

from msgspec import Meta, field

from gascal_tui.procedures.series import Stored

Positive = Annotated[float, Meta(gt=0, lt=1e12)]
NotNegative = Annotated[float, Meta(ge=0, lt=1e12)]


class Customer(Stored, kw_only=True):
    name: str = ""
    address: str = ""


class Analyzer(Stored, kw_only=True):
    name: str = ""
    manufacturer: str = ""
    model: str = ""
    serial: str = ""
    asset_number: str = ""


class Channel(Stored, kw_only=True, omit_defaults=False):
    """A record states wet or dry in so many words."""

    component: str
    unit: str
    full_scale: Positive | None = None
    resolution: Positive | None = None
    basis: Literal["wet", "dry"] = "wet"


class Content(Stored, kw_only=True):
    component: str
    value: NotNegative
    unit: str
    U_rel: Positive  # percent
    k: Positive = 2.0


class Traceable(Stored, kw_only=True):
    id: str  # its cylinder or asset number
    name: str = ""
    certificate: str = ""
    traced_to: str = ""
    expiry: date | None = None


class Standard(Traceable, kw_only=True):
    """A cylinder, a stock solution or the zero gas."""

    kind: Literal["cylinder", "solution", "zero"] = "cylinder"
    balance: str = ""
    contents: list[Content] = []


class Equipment(Traceable, kw_only=True):
    kind: str = ""  # as the procedure names it: "divider", "flow_controller", "humidifier"
    range: str = ""
    accuracy: str = ""  # its class or U, as the certificate prints it
    U_rel: Positive | None = None  # percent, where it enters a budget


class Connection(Stored, kw_only=True):
    profile: str  # a built-in or saved profile's name, or a file
    port: str


class GasSupply(Stored, kw_only=True):
    """Who changes the gas."""

    kind: Literal["operator", "divider", "valves"] = "operator"
    profile: str = ""
    port: str = ""
    steps: list[NotNegative] = []  # a divider's steps in percent, also of one that is set by hand
    valves: dict[str, int] = {}  # the coil for each standard's id


class Timing(Stored, kw_only=True):
    longest_delay: Positive = 60.0  # seconds from gas on until the analyzer must have begun to move
    settle_limit: Positive = 900.0  # then the operator decides, or an unattended step fails
    update_period: Positive | None = None  # learnt from the samples when unset
    link_limit: Positive = 300.0  # an unattended run ends when the analyzer is away this long
    purge: NotNegative = 60.0  # seconds of zero gas before the supply is shut off


class Options(Stored, kw_only=True):
    """Choices that change the plan or the evaluation. Unset ones follow the procedure."""

    variant: str = ""  # one of the procedure's checklists, such as "check" or "bags"
    short_plan: bool = False
    as_found: bool = False
    error_readings: Annotated[int, Meta(ge=1, le=10)] | None = None
    humidity: Annotated[float, Meta(ge=0, lt=100)] | None = None
    guard_band: Literal["both", "relative", "none"] | None = None
    divider_U_rel: Positive | None = None  # counted in the budget when set
    pipette: Positive | None = None  # mL, the worst one used
    noise_window: Positive | None = None
    tolerance_absolute: NotNegative | None = None  # µmol/mol
    tolerance_relative: NotNegative | None = None  # percent of the reference
    tolerance_full_scale: NotNegative | None = None  # percent of full scale
    U_digits: Annotated[int, Meta(ge=1, le=3)] | None = None
    U_rounding: Literal["up", "nearest"] | None = None
    paired_with: str = ""  # the id of an earlier check


class Simulation(Stored, kw_only=True):
    """Puts the simulator in place of every device. The record says so."""

    scenario: str = ""
    seed: int = 1
    speed: Positive | None = None  # unset is as fast as suits the mode
    unplug: list[tuple[NotNegative, NotNegative]] = []  # seconds into the run, and for how long


class Job(Stored, kw_only=True):
    format: Literal[1] = 1
    procedure: str
    items: list[str] = []  # empty means the procedure's usual items
    customer: Customer = field(default_factory=Customer)
    place: str = ""
    analyzer: Analyzer = field(default_factory=Analyzer)
    channels: list[Channel] = []
    standards: list[Standard] = []
    equipment: list[Equipment] = []
    conditions: dict[str, float] = {}  # by the procedure's keys: temperature, humidity, pressure
    conditions_from: Literal["operator", "sensor", "flags"] = "operator"
    ambient_sensor: Connection | None = None
    connection: Connection | None = None  # unset: every reading is typed
    gas_supply: GasSupply = field(default_factory=GasSupply)
    timing: Timing = field(default_factory=Timing)
    options: Options = field(default_factory=Options)
    reasons: dict[str, str] = {}  # the operator's reason for each deviation's key
    operator: str = ""  # whose key signs; unset is this device's usual operator
    notes: str = ""
    simulation: Simulation | None = None
