"""What `?` says of a step: why it is done, its clause, and how the gas is connected."""

from gascal_tui.common.i18n import _, language
from gascal_tui.procedures.definition import Procedure
from gascal_tui.run.view import Live, Outline
from screens.canvas import Line, paragraph
from screens.run.checklist import step_name


def explanation(live: Live, outline: Outline, procedure: Procedure, width: int) -> list[Line]:
    lines: list[Line] = []
    if live.step is None:
        lines += paragraph(live.prompt, width, "strong")
        lines += paragraph(
            _(
                "Scroll through the results and their budgets. Any step can still be redone from"
                " the checklist. Signing stores the record, which cannot then be changed."
            ),
            width,
        )
    else:
        step = outline.steps[live.step]
        lines += paragraph(step_name(step), width, "accent")
        lines += paragraph(step.instruction, width, "strong")
        lines += paragraph(step.explanation, width) if step.explanation else []
        if step.clause:
            source = f"{procedure.designation} {procedure.specification or procedure.title}".strip()
            cited = _("Clause {clause} of {source}").format(clause=step.clause, source=source)
            lines += paragraph(cited, width, "muted")
    if drawing := procedure.drawing(language(), outline.job.options.variant):
        lines += [[], [(_("How it is connected"), "strong")]]
        lines += [[(row, "")] for row in drawing]
    return lines
