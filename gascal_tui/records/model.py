"""What a record holds. Format 1."""

from datetime import datetime
from typing import Annotated, Any, Literal

from msgspec import Meta, field

from gascal_tui.common.text import Text
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.series import Deviation, Result, Series, Stored, Verdict

FORMAT = 1
Role = Literal["operator", "reviewer", "approver"]
ROLES: tuple[Role, ...] = ("operator", "reviewer", "approver")  # in the order that they sign
Entry = Literal["run", "unattended", "sheet"]
AttachmentKind = Literal["trace", "sheet", "baseline"]
# Ids and attachments become file names: none can leave its folder, hide, or replace a record.
BareName = Annotated[str, Meta(pattern=r"(?ai)\A(?!.*\.(toml)?\Z)\w[\w.-]{0,150}\Z")]


class Lab(Stored, kw_only=True):
    name: str = ""
    address: str = ""
    name_en: str = ""
    address_en: str = ""
    phone: str = ""
    accreditation: str = ""
    country: str = "CN"
    designations: dict[str, str] = {}  # what the lab prints as each specification's number
    numbering: str = "GC{year}-{device}-{serial}"  # the pattern of its certificate numbers


class Event(Stored, kw_only=True):
    """Something that happened in the run: a step confirmed or skipped, a gap, a clock jump."""

    kind: str
    time: datetime
    elapsed: float | None = None
    step: str = ""
    text: Text
    reason: str = ""


class Attachment(Stored, kw_only=True):
    kind: AttachmentKind
    file: BareName  # beside the record
    sha256: str
    size: int


class Amendment(Stored, kw_only=True):
    """Why this record replaces an earlier one."""

    id: str
    certificate_number: str = ""
    fingerprint: str
    changes: list[str]  # each as `key: old -> new`
    described: list[Text] = []  # the same changes, in words for print
    by: str
    reason: str
    measured_by: str = ""  # the first record's operator, who may not review this one either


class Signature(Stored, kw_only=True):
    role: Role
    name: str
    time: Annotated[datetime, Meta(tz=True)]
    public_key: str
    signature: str


class Record(Stored, kw_only=True):
    format: int
    id: BareName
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
