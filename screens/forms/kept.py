"""A form that is left with Esc, or cut off, comes back as it was."""

from collections.abc import Callable
from typing import ClassVar, Self, TypeVar

from textual.await_complete import AwaitComplete
from textual.binding import Binding, BindingType
from textual.timer import Timer

from gascal_tui.common.i18n import N_, _
from screens.forms.screen import FormScreen

T = TypeVar("T")
Texts = dict[str, str]  # by field
Typed = dict[str, Texts]  # by form
PAUSE = 2.0  # seconds; a write for each letter would wear a memory card


class KeptForm(FormScreen[T]):
    """Push `keeping(...)`. Only a result other than None forgets what was typed."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+r", "reset", N_("Discard my typing"))]
    _kept: tuple[Typed, str, Callable[[], object]] | None = None
    _saving: Timer | None = None
    _restored = False

    def keeping(self, typed: Typed, name: str, save: Callable[[], object] = lambda: None) -> Self:
        self._kept = typed, name, save
        self._untouched = self.ready().form.texts()
        return self

    def on_mount(self) -> None:
        if self._kept and (texts := self._kept[0].get(self._kept[1])):
            self._restored = True
            self.form.restore(texts)
            self.say(_("This is as you left it, and not yet in use."), "muted")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self._restored or action != "reset"

    def action_reset(self) -> None:
        self.form.restore(self._untouched)
        self._restored = False
        self.say("")

    def on_form_changed(self) -> None:
        if self._kept and self._saving is None:
            self._saving = self.set_timer(PAUSE, lambda: self._keep(self._edits()))

    def _edits(self) -> Texts:
        return {k: text for k, text in self.form.texts().items() if text != self._untouched[k]}

    def _keep(self, texts: Texts) -> None:
        if self._saving:
            self._saving.stop()
            self._saving = None
        if self._kept:
            typed, name, save = self._kept
            if typed.pop(name, {}) | texts:
                typed |= {name: texts} if texts else {}
                save()

    def dismiss(self, result: T | None = None) -> AwaitComplete:
        if self._kept:
            self._keep(self._edits() if result is None else {})
            self._kept = None
        return super().dismiss(result)
