"""What the registers hold. Format 1."""

import unicodedata
from collections.abc import Sequence
from datetime import date, datetime
from typing import Annotated

from msgspec import Meta, field

from gascal_tui.procedures.job import (
    Analyzer,
    Channel,
    Connection,
    Customer,
    Equipment,
    GasSupply,
    Options,
    Standard,
    Timing,
    Traceable,
)
from gascal_tui.procedures.series import Stored

FORMAT = 1
Months = Annotated[int, Meta(ge=1, le=240)]


class Setup(Stored, kw_only=True):
    """How one procedure was last set up for an analyzer."""

    items: list[str] = []
    components: list[str] = []
    no_cable: bool = False
    standards: list[str] = []  # by id, so that a new certificate is entered once
    equipment: list[str] = []
    gas_supply: GasSupply = field(default_factory=GasSupply)
    ambient_sensor: Connection | None = None
    options: Options = field(default_factory=Options)


class KnownAnalyzer(Analyzer, kw_only=True):
    customer: str = ""  # a name in the register of customers
    place: str = ""
    procedure: str = ""  # the one that calibrates it
    interval_months: Months | None = None  # unset follows the procedure
    check_months: Months | None = None
    last_calibrated: date | None = None  # where the record is not on this device
    retired: bool = False
    channels: list[Channel] = []
    connection: Connection | None = None
    timing: Timing = field(default_factory=Timing)
    last_used: datetime | None = None
    setups: dict[str, Setup] = {}  # by procedure


Entry = Customer | KnownAnalyzer | Standard | Equipment


def title_of(entry: Customer | Analyzer | Traceable) -> str:
    """What people call an entry, and what tells it from the others."""
    if isinstance(entry, Analyzer):
        return f"{entry.model} {entry.serial}".strip()
    return entry.name if isinstance(entry, Customer) else entry.id


def folded(title: str) -> str:
    """Letter case, spacing and full-width forms make no second entry."""
    return " ".join(unicodedata.normalize("NFKC", title).casefold().split())


def holds_words(cells: Sequence[str], search: str) -> bool:
    row = folded(" ".join(cells))
    return all(word in row for word in folded(search).split())


def key_of(entry: Customer | Analyzer | Traceable) -> str:
    return folded(title_of(entry))
