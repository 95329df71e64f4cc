"""Readings as the paper form holds them, and what is computed from them."""

from datetime import datetime
from typing import Literal

from msgspec import Struct

from gascal_tui.common.text import Text

# settled: taken by the run; taken: by the operator's key; trace: a time read off the samples.
How = Literal["settled", "taken", "typed", "stopwatch", "trace", "sheet"]
Verdict = Literal["pass", "fail", "incomplete"]


class Stored(Struct, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """Kept in files. Defaults are left out there, so a default never changes."""


class Strike(Stored, kw_only=True):
    reason: str
    by: str
    time: datetime


class Reading(Stored, kw_only=True):
    """How one value came to be."""

    value: float
    how: How
    position: int = 0  # its column on the form, from 0
    step: str = ""
    time: datetime | None = None
    elapsed: float | None = None  # seconds into the run, as in the trace
    gas_on: float | None = None  # likewise; the trace from here to `elapsed` led up to it
    lead_up: list[float] = []  # the last updates before it
    flag: str = ""  # the instrument's own note, such as "calibrating"
    stable: float | None = None  # response time: the value whose 90 % was timed
    bracket: list[float] = []  # response time: seconds and value below 90 %, then at or above
    struck: Strike | None = None


class Series(Stored, kw_only=True):
    """One row of the paper form."""

    item: str
    component: str
    unit: str
    full_scale: float | None = None
    resolution: float | None = None
    reference: float | None = None
    U_rel: float | None = None  # percent
    k: float = 2.0
    humidity: float | None = None  # percent water; `reference` is then the dry value
    standard: str = ""  # the id of the job's standard
    out_of_date: bool = False  # the standard, or equipment that made the reference, had expired
    pipette: float | None = None  # mL, the smallest one that made this solution
    attempt: int = 1  # rises with each remedy; 0 is an earlier check that this one is paired with
    readings: list[float] = []  # the values that count
    positions: list[int] = []  # each value's column; empty when none was skipped
    times: list[float] = []  # each value's second, for a log such as a baseline
    log: list[Reading] = []  # how each value came, struck ones too; evaluation never reads it


class BudgetLine(Stored, kw_only=True):
    source: str  # a key such as "reading" or "gas"
    u: float
    unit: str = ""
    sensitivity: float = 1.0


class Result(Stored, kw_only=True):
    quantity: str
    component: str
    item: str = ""
    stage: Literal["", "as_found", "correction", "as_left"] = ""
    attempt: int = 1
    reference: float | None = None
    indication: float | None = None  # the mean that the value came from
    value: float
    unit: str
    U: float | None = None
    reported: str
    reported_U: str | None = None
    within_limit: bool | None = None
    budget: list[BudgetLine] = []


class Deviation(Stored, kw_only=True):
    """A departure from the procedure. One that is found twice has the same key."""

    key: str  # its kind, then its place: "expired:CYL-1"
    text: Text
    item: str = ""
    reason: str = ""
    unattended: bool = False  # nobody was there to give a reason


class Evaluation(Struct, kw_only=True):
    results: list[Result]
    deviations: list[Deviation]
    verdict: Verdict | None
