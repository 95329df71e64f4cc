"""Writes steps down one after the other, in the operator's words."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from msgspec.structs import replace

from gascal_tui.common.text import Text, bilingual, sentences
from gascal_tui.procedures.definition import Item, Procedure, Prompt, Variant
from gascal_tui.procedures.job import Job
from gascal_tui.procedures.plan.gases import zero_gas
from gascal_tui.procedures.series import Deviation, Series
from gascal_tui.procedures.steps import Gas, Step, StepKind, Target


def numbered(title: Text, index: int, count: int) -> Text:
    if count == 1:
        return title
    return bilingual("{title}, {number} of {count}", title=title, number=index + 1, count=count)


class Checklist:
    def __init__(self, procedure: Procedure, job: Job, attempt: int = 1) -> None:
        self.procedure, self.job, self.attempt = procedure, job, attempt
        self.steps: list[Step] = []
        self.deviations: list[Deviation] = []
        self.zero = zero_gas(job)
        self._variant = procedure.variant(job.options.variant) or Variant(name="", title=Text())
        self._counts: Counter[str] = Counter()
        self.begin("prepare", bilingual("Preparation"))

    def begin(
        self, group: str, title: Text, explanation: Text | None = None, clause: str = ""
    ) -> None:
        self._group, self._title = group, title
        self._explanation, self._clause = explanation or Text(), clause

    def begin_item(self, item: Item, part: str = "", title: Text | None = None) -> None:
        group = f"{item.name}:{part}" if part else item.name
        self.begin(group, title or item.title, item.explanation, item.clause)

    def last_cylinder(self) -> str:
        gases = (step.gas for step in reversed(self.steps) if step.gas)
        return next((gas.standard for gas in gases if not gas.zero), "")

    def add(self, kind: StepKind, title: Text, instruction: Text, **more: Any) -> Step:
        self._counts[self._group] += 1
        again = f"@{self.attempt}" if self.attempt > 1 else ""
        step = Step(
            id=f"{self._group}{again}.{self._counts[self._group]}",
            item=self._group,
            item_title=self._title,
            attempt=self.attempt,
            kind=kind,
            title=title,
            instruction=instruction,
            **{"explanation": self._explanation, "clause": self._clause, **more},
        )
        self.steps.append(step)
        return step

    def targets(self, heads: Sequence[Series], position: int = 0) -> list[Target]:
        return [Target(series=replace(h, attempt=self.attempt), position=position) for h in heads]

    def confirm(self, prompt: Prompt, gas: Gas | None = None, title: Text | None = None) -> Step:
        return self.add(
            "confirm",
            title or prompt.title,
            sentences(self.opening(gas), prompt.instruction) if gas else prompt.instruction,
            explanation=prompt.explanation or self._explanation,
            clause=prompt.clause or self._clause,
            gas=gas,
            adjusts=prompt.adjusts,
        )

    def read(self, title: Text, gas: Gas, targets: list[Target], **more: Any) -> Step:
        components = list(dict.fromkeys(target.series.component for target in targets))
        more = {"components": components, "signal": self.procedure.signal, **more}
        instruction = more.pop("instruction", None) or self.opening(gas)
        return self.add("read", title, instruction, gas=gas, targets=targets, **more)

    def rise(self, title: Text, stable: Step, targets: list[Target]) -> Step:
        assert stable.gas is not None
        timed = bilingual("Confirm at that very moment: the time runs from then.")
        return self.add(
            "rise",
            title,
            sentences(self.opening(stable.gas), timed),
            gas=stable.gas,
            components=[target.series.component for target in targets],
            targets=targets,
            stable_from=stable.id,
        )

    def back_to_zero(self) -> None:
        """Nothing where the last gas was zero gas already."""
        since: list[Step] = []
        for step in reversed(self.steps):
            if step.gas and step.gas.zero:
                break
            since.append(step)
        held = {name for step in since if step.gas for name, v in step.gas.values.items() if v}
        if held:
            self.add(
                "purge",
                bilingual("Back to zero"),
                self._variant.purge or self.opening(self.zero),
                gas=self.zero,
                components=[c.component for c in self.job.channels if c.component in held],
                signal=self.procedure.signal,
            )

    def opening(self, gas: Gas) -> Text:
        """How the operator puts this gas on."""
        if self.procedure.standards.kind == "solution":
            return bilingual("Run {gas} through the instrument.", gas=gas.label)
        if (own := self._variant.supply) and not gas.zero:
            return Text(
                own.into("en").replace("{gas}", gas.label.into("en")),
                own.into("zh").replace("{gas}", gas.label.into("zh")),
            )
        if gas.fraction != 1 or self.job.gas_supply.steps or self.is_divided:
            return bilingual("Set the divider to {gas}.", gas=gas.label)
        return bilingual("Open only {gas}.", gas=gas.label)

    @property
    def is_divided(self) -> bool:
        return any(item.point_count for item in self.procedure.chosen_items(self.job.items))
