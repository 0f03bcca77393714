"""When arguments must be named and are not, or are misspelt: an error that says what to type."""

import inspect
import reprlib
from collections.abc import Callable
from difflib import get_close_matches
from functools import wraps
from typing import Any, ClassVar, ParamSpec, Self, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


class ByKeyword:
    """A keyword-only dataclass."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __new__(cls, *args: Any, **kwargs: Any) -> Self:
        if args or not kwargs.keys() <= cls.__dataclass_fields__.keys():
            _check_call(cls, args, kwargs)
        return super().__new__(cls)


def by_keyword(function: Callable[P, T]) -> Callable[P, T]:
    """A keyword-only function."""

    @wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> T:
        _check_call(function, args, kwargs)
        return function(*args, **kwargs)

    return checked


def _check_call(function: Any, args: tuple[Any, ...], kwargs: dict[str, Any]) -> None:
    signature, name = inspect.signature(function), function.__name__
    try:
        signature.bind_partial(*args, **kwargs)
    except TypeError:
        names = list(signature.parameters)
        unnamed = [each for each in names if each not in kwargs]
        for keyword in kwargs.keys() - names:
            close = get_close_matches(keyword, unnamed or names, 1)
            advice = f"Did you mean {close[0]}? " if close else ""
            raise TypeError(
                f"{name} has no argument {keyword!r}. {advice}It takes {', '.join(names)}."
            ) from None
        given = kwargs | dict(zip(unnamed, args, strict=False))
        typed = ", ".join(f"{each}={reprlib.repr(given[each])}" for each in names if each in given)
        raise TypeError(f"{name} takes its arguments by name: write {name}({typed}).") from None
