"""A verified record as documents see it: its standing, and the names of its parts."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property

from gascal_tui.common.i18n import _, language
from gascal_tui.common.text import Text, bilingual, listed, printable
from gascal_tui.metrology.exact import tidy
from gascal_tui.metrology.rounding import places_of, plain, to_places
from gascal_tui.procedures.labels import component_text, stage_text, unit_label
from gascal_tui.procedures.methods.spot_check import EARLIER
from gascal_tui.procedures.rows import RESERVED, row_kinds
from gascal_tui.procedures.series import Series
from gascal_tui.procedures.summary import shown_mean
from gascal_tui.records.opened import Opened
from gascal_tui.records.samples import Samples

NONE = "—"
_CHECKS = {"spot_check", "system_bias"}


class Subject:
    def __init__(self, opened: Opened) -> None:
        self.opened = opened
        self.record = opened.record
        self.procedure = opened.procedure
        self.job = opened.record.job
        self.variant = self.procedure.variant(self.job.options.variant)
        self.kinds = {kind.name: kind for kind in row_kinds(self.procedure)}
        self.last_attempt = max([1, *(row.attempt for row in self.record.series)])

    @cached_property
    def samples(self) -> Samples:
        return self.opened.samples()

    @property
    def number(self) -> str:
        """A simulated record has no certificate number, and goes by its id."""
        return self.record.certificate_number or self.record.id

    @property
    def is_draft(self) -> bool:
        return len(self.record.signatures) < 2

    @property
    def is_check(self) -> bool:
        """A field check, or the check between two calibrations."""
        between = (
            self.procedure.interval(self.job.options.variant) != self.procedure.interval_months
        )
        return between or all(item.method in _CHECKS for item in self.procedure.items)

    @property
    def issued(self) -> date | None:
        return None if self.is_draft else self.record.signatures[-1].time.date()

    @property
    def measured_by(self) -> str:
        """Empty unless another person has since corrected the record."""
        cited = self.record.supersedes
        return cited.measured_by if cited and cited.measured_by != cited.by else ""

    @property
    def states(self) -> list[str]:
        """What keeps it from being a final certificate."""
        found = {
            "simulated": self.record.simulated,
            "draft": self.is_draft,
            "superseded": self.opened.successor is not None,
        }
        return [state for state, holds in found.items() if holds]

    def marks(self) -> list[str]:
        later = self.opened.successor
        words = {
            "simulated": _("SIMULATED: no analyzer was measured"),
            "draft": _("DRAFT: not yet reviewed"),
            "superseded": _("SUPERSEDED by {number}").format(
                number=later and (later.number or later.id)
            ),
        }
        return [words[state] for state in self.states]

    def watermark(self) -> list[str]:
        words = {"simulated": _("SIMULATED"), "draft": _("DRAFT"), "superseded": _("SUPERSEDED")}
        return [words[state] for state in self.states]

    @property
    def lab_name(self) -> str:
        lab = self.record.lab
        return str(Text(lab.name_en, lab.name))

    @property
    def lab_address(self) -> str:
        lab = self.record.lab
        return str(Text(lab.address_en, lab.address))

    @property
    def instrument(self) -> str:
        return named(self.job.analyzer.name, self.procedure.instrument or self.procedure.title)

    @property
    def designation(self) -> str:
        return self.record.lab.designations.get(self.procedure.name) or self.procedure.designation

    def day(self, day: date | None) -> str:
        if day is None:
            return NONE
        return f"{day.year}年{day.month}月{day.day}日" if language() == "zh" else day.isoformat()

    def days(self) -> str:
        first, last = self.record.started.date(), self.record.finished.date()
        return self.day(first) if first == last else f"{self.day(first)} – {self.day(last)}"

    def shortcomings(self) -> Iterator[Text]:
        """What the specifications want on a certificate and this record lacks."""
        lab, job = self.record.lab, self.job
        wanted = [
            (bilingual("the laboratory's name"), lab.name or lab.name_en),
            (bilingual("the laboratory's address"), lab.address or lab.address_en),
            (bilingual("the customer's name"), job.customer.name),
            (bilingual("the customer's address"), job.customer.address),
            (bilingual("the analyzer's serial number"), job.analyzer.serial),
        ]
        missing = [name for name, value in wanted if not value]
        if missing and not self.record.simulated:
            yield bilingual(
                "The record lacks {what}, which a certificate should state. "
                "`gascal correct` makes a record that replaces it.",
                what=listed(missing),
            )
        if self.is_draft:
            yield bilingual("It is marked as a draft until a second person has reviewed it.")

    def component(self, name: str) -> str:
        return str(component_text(name, self.procedure))

    def unit(self, unit: str) -> str:
        return unit_label(unit, self.procedure)

    def amount(self, number: str, unit: str) -> str:
        return f"{number}\u00a0{self.unit(unit)}" if unit else number

    def reading_unit(self, row: Series) -> str:
        """A row's unit is that of its reference, and its readings may be something else."""
        kind = self.kinds.get(row.item)
        if kind and kind.item.method == "response_time":
            return "s"
        return "" if self.procedure.signal else row.unit

    def title_of(self, name: str) -> str:
        """Of an item or a kind of row."""
        known = self.kinds.get(name) or self.procedure.item(name)
        return str(known.title) if known else name

    def row_name(self, row: Series) -> str:
        name = f"{self.title_of(row.item)}, {self.component(row.component)}"
        if row.reference is not None:
            name += f" {self.amount(reference_of(row), row.unit)}"
        stage = self.stage(row.attempt) if row.item not in RESERVED else ""
        return f"{name} ({stage})" if stage else name

    def stage(self, attempt: int) -> str:
        """Empty where the items were measured only once."""
        if attempt == EARLIER:
            return _("Earlier check")
        if self.last_attempt == 1:
            return ""
        if attempt in (1, self.last_attempt):
            return str(stage_text("as_found" if attempt == 1 else "as_left"))
        return _("Attempt {number}").format(number=attempt)


def named(own: str, usual: Text) -> str:
    """A name that is just the procedure's word for the thing goes into the document's language."""
    return str(usual) if own in ("", usual.en, usual.zh) else own


def reference_of(row: Series) -> str:
    """As certified. One that a conversion made endless stops where the mean does."""
    shown = number(row.reference)
    if row.reference is None or float(shown) == tidy(row.reference):
        return shown
    return max(shown_mean(row, row.reference), plain(row.reference, 4), key=len)


def by_position(row: Series) -> dict[int, float]:
    return dict(zip(row.positions or range(len(row.readings)), row.readings, strict=False))


def as_read(subject: Subject, row: Series, value: float) -> str:
    """Every digit of a reading, and at least those of the display or the stopwatch."""
    step = 0.01 if subject.reading_unit(row) == "s" else row.resolution
    return with_digits(value, step, row.readings)


def with_digits(value: float, resolution: float | None, others: list[float]) -> str:
    shown = [resolution] if resolution else others
    return to_places(value, max(map(places_of, [value, *shown])))


def number(value: float | None) -> str:
    return NONE if value is None else plain(value, 7)


def sentences(parts: Iterable[str]) -> str:
    return ("" if language() == "zh" else " ").join(parts)


def xml_safe(text: str) -> str:
    """XML, and so xlsx, cannot hold control codes or these two non-characters at all."""
    return printable(text, lines=True).replace("\ufffe", "\\ufffe").replace("\uffff", "\\uffff")
