"""What a sync did."""

from typing import Literal, NamedTuple

from msgspec import Struct

from gascal_tui.common.i18n import N_
from gascal_tui.common.text import Text, bilingual

Kind = Literal["sent", "pulled", "conflict", "refused"]

_WORDS: dict[Kind, str] = {
    "sent": N_("{id}: sent, and checked at the target."),
    "pulled": N_("{id}: verified and pulled."),
    "conflict": N_("{id}: conflict. {detail}"),
    "refused": N_("{id}: refused. {detail}"),
}


class Outcome(NamedTuple):
    kind: Kind
    id: str
    detail: Text = Text()

    @property
    def is_problem(self) -> bool:
        return self.kind in ("conflict", "refused")

    @property
    def text(self) -> Text:
        return bilingual(_WORDS[self.kind], id=self.id, detail=self.detail)


class Progress(NamedTuple):
    done: int
    total: int
    outcomes: list[Outcome]  # of the record just dealt with


class Report(Struct, kw_only=True):
    target: str
    outcomes: list[Outcome] = []
    unsent: list[str] = []  # ids
    left_out: int = 0  # simulated records
    notice: Text | None = None
    stopped: Text | None = None  # why it ended early

    @property
    def ok(self) -> bool:
        return not self.stopped and not any(outcome.is_problem for outcome in self.outcomes)

    def of(self, kind: Kind) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.kind == kind]

    @property
    def tally(self) -> Text:
        return bilingual(
            "Sent {sent}, pulled {pulled}, conflicts {conflicts}, refused {refused}. "
            "Still unsent: {unsent}.",
            sent=len(self.of("sent")),
            pulled=len(self.of("pulled")),
            conflicts=len(self.of("conflict")),
            refused=len(self.of("refused")),
            unsent=len(self.unsent),
        )
