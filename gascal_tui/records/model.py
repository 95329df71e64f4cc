"""What a record holds. Format 1."""

from datetime import datetime
from typing import Any, Literal

from msgspec import field

from gascal_tui.common.text import Text
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.series import Deviation, Result, Series, Stored, Verdict

FORMAT = 1
Role = Literal["operator", "reviewer", "approver"]
Entry = Literal["run", "unattended", "sheet"]


class Lab(Stored, kw_only=True):
    name: str = ""
    address: str = ""
    name_en: str = ""
    address_en: str = ""
    phone: str = ""
    accreditation: str = ""
    country: str = "CN"
    designations: dict[str, str] = {}  # what the lab prints as each specification's number


class Event(Stored, kw_only=True):
    """Something that happened in the run: a step confirmed or skipped, a gap, a clock jump."""

    kind: str
    time: datetime
    elapsed: float | None = None
    step: str = ""
    text: Text
    reason: str = ""


class Attachment(Stored, kw_only=True):
    kind: Literal["trace", "sheet", "baseline"]
    file: str  # a bare name, beside the record
    sha256: str
    size: int


class Amendment(Stored, kw_only=True):
    """Why this record replaces an earlier one."""

    id: str
    certificate_number: str = ""
    fingerprint: str
    changes: list[str]
    by: str
    reason: str


class Signature(Stored, kw_only=True):
    role: Role
    name: str
    time: datetime
    public_key: str
    signature: str


class Record(Stored, kw_only=True):
    format: int
    id: str
    procedure: str
    simulated: bool
    software: str
    entry: Entry  # "sheet" means entered by hand
    device: str = ""
    certificate_number: str = ""
    started: datetime
    finished: datetime
    verdict: Verdict | None = None
    gas_changes_saved: int = 0
    molar_volume: float  # L/mol behind mg/m3: 0 °C and 101.325 kPa
    supersedes: Amendment | None = None
    lab: Lab = field(default_factory=Lab)
    job: Job
    deviations: list[Deviation] = []
    results: list[Result]
    series: list[Series]
    events: list[Event] = []
    attachments: list[Attachment] = []
    definition: dict[str, Any]  # the procedure file that it was made under
    signatures: list[Signature] = []
