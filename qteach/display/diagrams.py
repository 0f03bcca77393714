"""State diagrams: a circle for each state, and an arrow with its rate for each move."""

from collections.abc import Callable
from typing import Any

from matplotlib.patches import Circle

from qteach.display.theme import BLUE, GREY, INK, PALE, RED, Picture, arrow, canvas, label
from qteach.models.arguments import whole
from qteach.models.counting import CountingModel

_SPACING, _RADIUS = 2.0, 0.42


def diagram(
    model: CountingModel,
    *,
    states: int = 7,
    birth: Callable[[int], str] | None = None,
    death: Callable[[int], str] | None = None,
    cut: int | None = None,
    title: str = "Arrivals move the system to the right, departures to the left",
    alt: str = "",
) -> Picture:
    """The first `states` states of `model`, with its rates on the arrows.

    For symbols in place of numbers, give `birth` and `death` as functions from the state that an
    arrow leaves to its label. `cut` draws a line between that state and the next.

    >>> import qteach as qt
    >>> diagram(qt.MMc(arrival_rate=3, service_rate=2, servers=2, capacity=3)).alt
    'States 0 to 3 in a row. Rates to the right: 3, 3, 3. Rates to the left: 2, 4, 4.'
    """
    if not isinstance(model, CountingModel):
        raise TypeError(f"model must be one whose state is the number of jobs, not {model!r}.")
    births, deaths = model.rates(whole("states", states, least=2) + 1)
    shown = min(states, len(births))
    ups = [birth(n) if birth else f"{births[n]:.3g}" for n in range(len(births) - 1)]
    downs = [death(n) if death else f"{deaths[n]:.3g}" for n in range(1, len(births))]
    alt = alt or (
        f"States 0 to {shown - 1}{' and on' * (shown < len(births))} in a row. "
        f"Rates to the right: {', '.join(ups)}. Rates to the left: {', '.join(downs)}."
    )
    width = _SPACING * max(len(births), 7)
    picture, ax = canvas(title, alt, width, 2.6)
    left = (width - _SPACING * (len(births) - 1)) / 2
    for n in range(len(births)):
        draw_state(ax, left + _SPACING * n, 1.3, str(n) if n < shown else None)
    for n, (up, down) in enumerate(zip(ups, downs, strict=True)):
        draw_link(ax, left + _SPACING * n, 1.3, up, down)
    if cut is not None:
        x = left + _SPACING * (whole("cut", cut, least=0) + 0.5)
        ax.plot([x, x], [0, 2.6], "--", color=GREY, linewidth=1.5, zorder=0)
    return picture


def draw_state(ax: Any, x: float, y: float, name: str | None, fill: str = PALE) -> None:
    """A circle, or dots if `name` is None and the chain goes on."""
    if name is not None:
        ax.add_patch(Circle((x, y), _RADIUS, facecolor=fill, edgecolor=INK, linewidth=1.2))
    label(ax, x, y, "…" if name is None else name, size=11)


def draw_link(ax: Any, x: float, y: float, up: str | None, down: str | None) -> None:
    """The arrows between the state at `x` and its neighbour on the right."""
    near, far = x + 0.75 * _RADIUS, x + _SPACING - 0.75 * _RADIUS
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
    if up:
        arrow(ax, (near, y + 0.3), (far, y + 0.3), BLUE, bend=-0.35)
        label(ax, x + _SPACING / 2, y + 0.88, up, BLUE, bbox=backing)
    if down:
        arrow(ax, (far, y - 0.3), (near, y - 0.3), RED, bend=-0.35)
        label(ax, x + _SPACING / 2, y - 0.88, down, RED, bbox=backing)
