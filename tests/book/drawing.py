"""Code for a kernel, after which only the first picture of each kind is drawn there.

The build draws every figure with matplotlib. Another version of it need only show that it can draw
each kind of mark on each kind of axes. Every figure is still computed and laid out.
"""

ONCE_EACH = """
import sys
from types import SimpleNamespace
from lifekit.display import _canvas, _live

real = vars(_canvas).setdefault("real", _canvas.Canvas)
seen = vars(sys).setdefault("kinds_drawn", set())
blank = SimpleNamespace(png=lambda _: b"", save=lambda *_: None)

def canvas(panels, figure=None, real=real, seen=seen, blank=blank):
    kinds = {(bool(p.picture), p.frame.x.log, p.frame.y.log, mark.kind, mark.arrow)
             for p in panels for mark in p.marks}
    is_new = figure or not kinds or not kinds <= seen
    seen |= kinds
    return real(panels, figure) if is_new else blank

_canvas.Canvas = _live.Canvas = canvas
%reset -f
"""
ALL_AGAIN = """from lifekit.display import _canvas, _live
_canvas.Canvas = _live.Canvas = _canvas.real"""
