"""Which items are done, and the options of their plan and their evaluation."""

from collections.abc import Iterable
from datetime import datetime

from msgspec.structs import replace
from textual.widget import Widget

from gascal_tui.common.i18n import _
from gascal_tui.procedures.labels import verdict_text
from gascal_tui.records.registers.past import past_of
from screens.forms import ChoiceField, NumberField, SwitchField
from screens.forms.screen import Values
from screens.setup.pages import PartForm
from screens.setup.session import TOLERANCES, Session

_ITEM = "item:"
_PIPETTES = (1.0, 2.0, 5.0, 10.0, 20.0)


def methods_of(session: Session) -> set[str]:
    return {item.method for item in session.procedure.chosen_items(session.job.items)}


def earlier_checks(session: Session) -> list[tuple[str, str]]:
    """This analyzer's latest records under the same procedure, each with its wording."""
    past = [one for one in past_of(session.job.analyzer) if one.procedure == session.procedure.name]
    return [
        (
            one.id,
            f"{datetime.fromisoformat(one.started):%Y-%m-%d %H:%M}"
            f"  {verdict_text(one.verdict)}  {one.place}",
        )
        for one in past[:12]
    ]


def changes_saved(session: Session) -> tuple[int, int]:
    """By the short plan; and how many gas changes the full plan has."""
    short = session.outlook_with(options=replace(session.job.options, short_plan=True)).plan
    return (
        (short.gas_changes_saved, short.gas_changes + short.gas_changes_saved) if short else (0, 0)
    )


class ItemsForm(PartForm):
    part = "items"

    def heading(self) -> str:
        return _("Items")

    def help_text(self) -> str:
        return _("An item that is left out is shown on the certificate as not measured.")

    def rows(self) -> Iterable[Widget]:
        procedure, job = self.session.procedure, self.session.job
        if procedure.variants:
            variants = [(variant.name, variant.title) for variant in procedure.variants]
            yield ChoiceField("variant", _("Checklist"), variants, job.options.variant)
        chosen = procedure.chosen_items(job.items)
        for item in procedure.items if len(procedure.items) > 1 else ():
            about = str(item.explanation)
            yield SwitchField(_ITEM + item.name, str(item.title), item in chosen, hint=about)
            if window := item.humidity:
                yield NumberField(
                    "humidity",
                    "  " + _("Water by volume"),
                    job.options.humidity,
                    unit="%",
                    low=0,
                    high=99,
                    placeholder=f"{(window.low + window.high) / 2:g}",
                    hint=_("What the humidifier is set to."),
                )

    def changed(self) -> None:
        fields = self.form.fields
        if "humidity" in fields:
            wet = [item for item in self.session.procedure.items if item.humidity]
            fields["humidity"].display = any(fields[_ITEM + item.name].read() for item in wet)

    def accept(self, values: Values) -> None:
        procedure, job = self.session.procedure, self.session.job
        items = [item for item in procedure.items if values.pop(_ITEM + item.name, True)]
        if not items:
            self.form.refuse(_ITEM + procedure.items[0].name, _("Choose at least one item."))
            return
        names = [] if items == procedure.chosen_items([]) else [item.name for item in items]
        if "humidity" in self.form.fields:
            values.setdefault("humidity", None)  # hidden, it has no value
        self.session.change(items=names, options=replace(job.options, **values))
        self.dismiss(True)


class OptionsForm(PartForm):
    part = "options"

    def heading(self) -> str:
        return _("Options")

    def help_text(self) -> str:
        return _("What is left as it is follows the procedure. The record names every choice.")

    def rows(self) -> Iterable[Widget]:
        yield from self._plan_rows()
        yield from self._verdict_rows()
        yield from self._budget_rows()

    def _plan_rows(self) -> Iterable[Widget]:
        session, options = self.session, self.session.job.options
        saved, full = changes_saved(session)
        if saved or options.short_plan:
            short = _("short: saves {saved} of {full} gas changes").format(saved=saved, full=full)
            yield ChoiceField(
                "short_plan",
                _("Plan"),
                [(False, _("full: {full} gas changes").format(full=full)), (True, short)],
                options.short_plan,
                hint=_(
                    "The short plan saves {saved} gas changes: one set of rises serves"
                    " repeatability, response time and an error point."
                ).format(saved=saved),
            )
        if session.procedure.offers_as_found:
            hint = _("Reads zero and span before anything is adjusted.")
            yield SwitchField("as_found", _("Record as found"), options.as_found, hint=hint)
        for item in session.procedure.chosen_items(session.job.items):
            if item.method == "indication_error":
                yield NumberField(
                    "error_readings",
                    _("Readings at each error point"),
                    options.error_readings,
                    low=1,
                    high=10,
                    whole=True,
                    placeholder=str(item.readings),
                    hint=_("The first three give the error; all of them its uncertainty."),
                )
                break
        if "spot_check" in methods_of(session):
            checks = {"": _("none")} | {options.paired_with: options.paired_with or _("none")}
            checks |= dict(earlier_checks(session))
            if len(checks) > 1:
                hint = _("Gives the zero and span drift since then, as around a stack test.")
                label = _("Pair with an earlier check")
                yield ChoiceField(
                    "paired_with", label, checks.items(), options.paired_with, hint=hint
                )

    def _verdict_rows(self) -> Iterable[Widget]:
        procedure, options = self.session.procedure, self.session.job.options
        if procedure.own_tolerance:
            limits = self.session.tolerance()
            hint = _("A point passes when its error is within any one that is given.")
            units = ("µmol/mol", "%", "%FS")
            for key, unit in zip(TOLERANCES, units, strict=True):
                value = getattr(limits, key)
                yield NumberField(key, _("Tolerance"), value, unit=unit, low=0, hint=hint)
        if linearity := next((i for i in procedure.items if i.method == "linearity"), None):
            rules = [
                ("both", _("on both limits")),
                ("relative", _("on the relative limit only")),
                ("none", _("none")),
            ]
            hint = _("Under a guard band, the error plus its uncertainty must be within the limit.")
            rule = options.guard_band or linearity.guard_band
            yield ChoiceField("guard_band", _("Guard band"), rules, rule, hint=hint)
            yield NumberField(
                "divider_U_rel",
                _("Divider's U_rel"),
                options.divider_U_rel,
                unit="%",
                positive=True,
                placeholder=_("not counted"),
                hint=_("If it is given, the budget counts it beside the cylinder's."),
            )

    def _budget_rows(self) -> Iterable[Widget]:
        procedure, options = self.session.procedure, self.session.job.options
        if "blank" in methods_of(self.session):
            sizes = [
                (None, _("as the plan needs")),
                *((size, f"{size:g} mL") for size in _PIPETTES),
            ]
            hint = _("Its tolerance enters the detection limit's uncertainty.")
            yield ChoiceField("pipette", _("Smallest pipette"), sizes, options.pipette, hint=hint)
        if baseline := next((item for item in procedure.items if item.window), None):
            yield NumberField(
                "noise_window",
                _("Noise window"),
                options.noise_window,
                unit="s",
                positive=True,
                placeholder=f"{baseline.window:g}",
                hint=_("Baseline noise is the largest peak to peak within so many seconds."),
            )
        usual = (None, _("as the procedure says"))
        digits = [usual, *((count, count) for count in (1, 2, 3))]
        yield ChoiceField("U_digits", _("Significant digits of U"), digits, options.U_digits)
        ways = [usual, ("up", _("up")), ("nearest", _("to the nearest"))]
        yield ChoiceField("U_rounding", _("U is rounded"), ways, options.U_rounding)

    def accept(self, values: Values) -> None:
        if self.session.procedure.own_tolerance and all(values[k] is None for k in TOLERANCES):
            self.form.refuse(TOLERANCES[0], _("Give at least one tolerance."))
            return
        self.session.change(options=replace(self.session.job.options, **values))
        self.dismiss(True)
