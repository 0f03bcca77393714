"""What all models share: checked arguments, a list of measures, and the idea of stability."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import fields
from html import escape
from typing import Any, ClassVar

from qteach.markov.arrays import NotConvergedError
from qteach.models.keywords import ByKeyword
from qteach.models.systems import System


class UnstableError(ValueError):
    """A long-run measure was asked of a system that has no long run."""

    def _render_traceback_(self) -> list[str]:
        """In a notebook the sentence is the lesson, and the library's call stack is noise."""
        return [f"UnstableError: {self}"]


class NotCoveredError(AttributeError, ValueError):
    """A measure was asked of a variant of a model for which it cannot be given exactly."""


class Model(ByKeyword, ABC):
    """A frozen, keyword-only dataclass that checks its arguments and computes on demand."""

    MEASURES: ClassVar[dict[str, str]]
    """The long-run measures, each with its meaning in a few words."""

    @property
    @abstractmethod
    def instability(self) -> str | None:
        """Why there is no steady state, with the numbers filled in; None if there is one."""

    @abstractmethod
    def system(self) -> System:
        """The physical system, for `simulate`."""

    @abstractmethod
    def chain_measures(self) -> dict[str, float]:
        """The measures from a numerical solution of the balance equations, for `compare`."""

    @property
    def is_stable(self) -> bool:
        """Whether the system settles into a steady state."""
        return self.instability is None

    def measures(self) -> dict[str, float]:
        """All long-run measures that this model has, by name."""
        values = {}
        for name in self.MEASURES:
            with suppress(NotCoveredError):
                values[name] = getattr(self, name)
        return values

    def _require_stable(self) -> None:
        if self.instability:
            raise UnstableError(f"No steady state: {self.instability}.")

    def _check(self, **checks: Callable[[str, Any], object]) -> None:
        """Check each named field, and keep the clean value that its check returns."""
        for name, check in checks.items():
            object.__setattr__(self, name, check(name, getattr(self, name)))

    def describe(self) -> str:
        """The model's name and arguments, short enough for a caption."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        listed = (f"{name}={_brief(value)}" for name, value in values.items() if value is not None)
        return f"{type(self).__name__}({', '.join(listed)})"

    def _repr_html_(self) -> str:
        try:
            values = self.measures()
        except (UnstableError, NotConvergedError) as error:
            return html_table(self.describe(), [], [[str(error)]])
        rows = [(name, value, self.MEASURES[name]) for name, value in values.items()]
        return html_table(self.describe(), ["measure", "value", "meaning"], rows)


def is_below(load: float, capacity: float) -> bool:
    """Whether by more than rounding: 3 × 0.1 exceeds 0.3 in binary, yet is a full load."""
    return load < capacity * (1 - 5e-16)


def check_model(model: object) -> Model:
    """The `model` argument of a function."""
    if not isinstance(model, Model):
        raise TypeError(
            f"model must be a model such as MM1(arrival_rate=1, service_rate=2), not {model!r}."
        )
    return model


def _brief(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_brief, value[:8]))}{', …' if len(value) > 8 else ''}]"
    if isinstance(value, float):
        return f"{value:.6g}"
    if hasattr(value, "rvs"):
        return "<distribution>"
    return "<function>" if callable(value) else str(value)


def format_cell(value: object) -> str:
    """Four significant digits, without an exponent for everyday sizes."""
    if not isinstance(value, float):
        return str(value)
    return f"{value:,.0f}" if 9999.5 <= abs(value) < 1e9 else f"{value:.4g}"


def html_table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table for a notebook. Everything in it is shown as text."""

    def line(tag: str, cells: Sequence[object]) -> str:
        opening = f'<{tag} style="text-align:left">'
        return f"<tr>{''.join(f'{opening}{escape(format_cell(c))}</{tag}>' for c in cells)}</tr>"

    # Unlike a style, cellpadding counts only on a page that has no rule of its own for tables.
    return (
        '<table cellpadding="6" style="margin-left:0">'
        '<caption style="caption-side:top;text-align:left">'
        f"{escape(caption)}</caption><thead>{line('th', header) if header else ''}</thead>"
        f"<tbody>{''.join(line('td', row) for row in rows)}</tbody></table>"
    )
