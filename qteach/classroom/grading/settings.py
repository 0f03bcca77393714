"""The lecturer's rules for lateness and for the final grade, from `course/grading.toml`."""

import math
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from qteach.classroom.course import Course, CourseError
from qteach.data.text import decode

FILE = "course/grading.toml"
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Settings:
    """The tables are by the assignments' full names."""

    timezone: ZoneInfo | None = None
    drop_lowest: int = 0
    weights: dict[str, float] = field(default_factory=dict)
    extensions: dict[str, dict[str, float]] = field(default_factory=dict)
    excused: dict[str, list[str]] = field(default_factory=dict)


def load_settings(course: Course) -> Settings:
    """A course without the file has the defaults."""
    path = course.root / FILE
    if not path.is_file():
        return Settings()
    try:
        given = tomllib.loads(decode(path.read_bytes())[0].removeprefix("\ufeff"))
        known = [each.name for each in fields(Settings)]
        if unknown := set(given) - set(known):
            raise ValueError(f"there is no setting {min(unknown)!r}, only {', '.join(known)}")
        drop = given.get("drop_lowest", 0)
        if _amount("drop_lowest", drop) % 1:
            raise ValueError(f"drop_lowest must be a whole number, not {drop!r}")
        return Settings(
            timezone=_zone(given["timezone"]) if "timezone" in given else None,
            drop_lowest=int(drop),
            weights=_by_assignment(course, given, "weights", _amount),
            extensions=_by_assignment(course, given, "extensions", _days),
            excused=_by_assignment(course, given, "excused", _students),
        )
    except (ValueError, CourseError) as error:
        raise CourseError(f"{FILE}: {str(error).rstrip('.')}.") from None


def _by_assignment(
    course: Course, given: dict[str, Any], name: str, read: Callable[[str, Any], _Value]
) -> dict[str, _Value]:
    table = given.get(name, {})
    if not isinstance(table, dict):
        raise ValueError(f"write [{name}], with a line under it for each assignment")
    return {course.assignment_called(k): read(f"{name}.{k}", value) for k, value in table.items()}


def _zone(name: Any) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, OSError, TypeError, ValueError):
        raise ValueError(
            f'timezone must be a name such as "Europe/Amsterdam", not {name!r}'
        ) from None


def _amount(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < math.inf:
        raise ValueError(f"{name} must be a number from 0 up, not {value!r}")
    return value


def _days(name: str, value: Any) -> dict[str, float]:
    if not isinstance(value, dict):
        raise ValueError(f'{name} must be like {{ "s1234567" = 7 }}, not {value!r}')
    return {
        student: min(_amount(f"{name}.{student}", days), 9999) for student, days in value.items()
    }


def _students(name: str, value: Any) -> list[str]:
    if not isinstance(value, list):
        raise ValueError(f'{name} must be like ["s1234567"], not {value!r}')
    return list(map(str, value))
