"""What the drawings of `plot` share, so that several can stand on the same axes."""

from typing import Any, NamedTuple

Style = dict[str, Any]
"""matplotlib's keywords for one series, such as `color` and `label`."""


class Labels(NamedTuple):
    """What a drawing would write on axes of its own."""

    title: str
    xlabel: str
    ylabel: str
    legend: str = "upper right"


def is_one_of_several(ax: Any, style: Style) -> bool:
    """Whether the series joins another, or has a label to tell it from the next."""
    return "label" in style or bool(ax.has_data())


def line_style(ax: Any, style: Style) -> Style:
    """`style`, in the next colour of the axes unless it has one."""
    if "color" in style or "facecolor" in style:
        return {"color": style.get("facecolor")} | style
    (scout,) = ax.plot([], [])  # matplotlib gives out its next colour only by using it.
    scout.remove()
    return {"color": scout.get_color()} | style


def area_style(ax: Any, style: Style) -> Style:
    """As `line_style`, and translucent if it could hide another series."""
    alpha = 0.6 if is_one_of_several(ax, style) else 1
    return {"alpha": alpha, "linewidth": 1 if "linestyle" in style else 0} | line_style(ax, style)


def part_styles(ax: Any, style: Style, first: str, second: str) -> tuple[Style, Style]:
    """For an area in two named parts: two colours, or two shades if it has a colour or a label."""
    main: Style = {"label": first} | area_style(ax, style)
    if not style.keys() & {"color", "facecolor", "label"}:
        return main, {"label": second} | area_style(ax, style)
    name = f"{style['label']}: {second}" if "label" in style else second
    return main, main | {"label": name, "alpha": main["alpha"] / 2}


def span(ax: Any, artist: Any, right: float, top: float = 0) -> None:
    """Let the axes run from the origin to `right`, and at least to `top`.

    Setting the limits would cut off a later series, and overrule the user's own.
    """
    ax.update_datalim([(0, 0), (right, top)])
    artist.sticky_edges.x.extend([0, right])
    artist.sticky_edges.y.append(0)


def shaded_line(ax: Any, x: Any, y: Any, style: Style, step: str | None = None) -> Any:
    """A history: a thin line, and a light shade under it."""
    thin = {"linewidth": 1.2, "drawstyle": f"steps-{step}" if step else None}
    style = thin | line_style(ax, style)
    ax.fill_between(x, y, step=step, color=style["color"], alpha=0.2, linewidth=0)
    return ax.plot(x, y, **style)[0]
