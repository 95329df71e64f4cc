"""A plot that fills its place on the screen."""

from collections.abc import Sequence

from gascal_tui.common.textplot import Curve, plot
from screens.canvas import Canvas, Line, fit


class Plot(Canvas):
    """A caption over `textplot.plot`. Its height is set in CSS; the default is 1fr."""

    _drawn: tuple[str, Sequence[Curve], Sequence[float], tuple[str, str] | None] = "", (), (), None

    def draw(
        self,
        caption: object,
        curves: Sequence[Curve],
        *,
        levels: Sequence[float] = (),
        x_ends: tuple[str, str] | None = None,
    ) -> None:
        self._drawn = str(caption), curves, levels, x_ends
        self.on_resize()

    def on_resize(self) -> None:
        caption, curves, levels, x_ends = self._drawn
        width, height = self.size
        rows = plot(curves, width - 1, height - 1, levels=levels, x_ends=x_ends)
        lines: list[Line] = [[(row, "")] for row in rows]
        self.show([[(fit(caption, width), "strong")], *lines])
