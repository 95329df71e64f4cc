"""Steps for what a procedure asks the operator to do, and the check before any adjustment."""

from collections.abc import Sequence

from gascal_tui.common.text import Text, bilingual
from gascal_tui.procedures.definition import Prompt
from gascal_tui.procedures.plan.checklist import Checklist
from gascal_tui.procedures.plan.fitting import Fit
from gascal_tui.procedures.plan.gases import gas_of, head, short_name, zero_head
from gascal_tui.procedures.rows import AS_FOUND, SPAN_CHECK
from gascal_tui.procedures.series import Series
from gascal_tui.procedures.steps import Gas


def heads(sheet: Checklist, row: str, fit: Fit) -> list[Series]:
    return [head(sheet.procedure, sheet.job, row, channel, fit.source) for channel in fit.channels]


def gas(sheet: Checklist, fit: Fit) -> Gas:
    return gas_of(sheet.procedure, sheet.job, fit.source)


def name(fit: Fit) -> Text:
    return Text(short_name(fit.source))


def add_prompts(sheet: Checklist, prompts: Sequence[Prompt], spans: list[Fit]) -> None:
    for prompt in prompts:
        if not sheet.procedure.applies(prompt.variants, sheet.job.options.variant):
            continue
        if prompt.gas != "span" or not (spans or prompt.record):
            sheet.confirm(prompt, sheet.zero if prompt.gas == "zero" else None)
            continue
        for fit in spans:
            title = bilingual("{item}: {step}", item=prompt.title, step=name(fit))
            if prompt.record:
                targets = sheet.targets(heads(sheet, SPAN_CHECK, fit))
                told = {"explanation": prompt.explanation, "clause": prompt.clause}
                sheet.read(title, gas(sheet, fit), targets, **told)
            else:
                sheet.confirm(prompt, gas(sheet, fit), title)


def add_preparation(sheet: Checklist, spans: list[Fit]) -> None:
    prompts = sheet.procedure.prepare
    if not (sheet.job.options.as_found and sheet.procedure.offers_as_found):
        add_prompts(sheet, prompts, spans)
        return
    first = next((n for n, prompt in enumerate(prompts) if prompt.adjusts), len(prompts))
    add_prompts(sheet, prompts[:first], spans)
    why = bilingual("Zero and span are read before any adjustment, to show how the analyzer came.")
    sheet.begin(AS_FOUND, bilingual("As found"), why)
    zeros = [zero_head(AS_FOUND, channel) for channel in sheet.job.channels]
    sheet.read(bilingual("Zero gas"), sheet.zero, sheet.targets(zeros))
    for fit in spans:
        sheet.read(name(fit), gas(sheet, fit), sheet.targets(heads(sheet, AS_FOUND, fit)))
    sheet.begin("prepare:adjust", bilingual("Adjustment"))
    add_prompts(sheet, prompts[first:], spans)
