"""Each student's own numbers, drawn from their id.

Handed-in work depends on this mapping, so it must never change: it uses SHA-256 and no random
number generator, and each number has its own hash so that adding one leaves the others alone.
"""

import hashlib
import json
import unicodedata
from collections.abc import Sequence
from typing import Any, NoReturn

PLACEHOLDER = "..."


class OwnNumbers:
    """One student's numbers for one assignment, as attributes that cannot be changed."""

    _seed: list[str]
    _values: dict[str, Any]

    def __init__(self, seed: list[str], choices: dict[str, Sequence[Any]]) -> None:
        vars(self).update(_seed=seed, _values={})
        for name, options in choices.items():
            if isinstance(options, str) or not len(options):
                raise ValueError(f"{name} must be a list of values to pick from, not {options!r}.")
            choice = options[self._hash(name) % len(options)]
            self._values.update(choice if isinstance(choice, dict) else {name: choice})

    def _hash(self, *key: object) -> int:
        return int.from_bytes(hashlib.sha256(json.dumps([*self._seed, *key]).encode()).digest())

    def uniforms(self, name: str, count: int) -> list[float]:
        """`count` numbers spread evenly between 0 and 1, from which to make a student's data."""
        return [(self._hash(name, index) % 2**52 + 0.5) / 2**52 for index in range(count)]

    def __getattr__(self, name: str) -> Any:
        values = vars(self).get("_values", {})
        if name not in values:
            raise AttributeError(f"Your numbers have no {name!r}. They are {', '.join(values)}.")
        return values[name]

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{name} is one of your own numbers, and cannot be changed.")

    def __dir__(self) -> list[str]:
        return list(self._values)

    def __repr__(self) -> str:
        student = self._seed[-1]
        heading = (
            "These are practice numbers. Fill in STUDENT_ID in the first cell to get your own."
            if student == PLACEHOLDER
            else f"The numbers for {student}:"
        )
        return "\n".join([heading, *(f"  {name} = {v!r}" for name, v in self._values.items())])


def own_numbers(
    student_id: str | int, assignment: str, /, *, term: str = "", **choices: Sequence[Any]
) -> OwnNumbers:
    """Pick one value from each list of `choices`, always the same for this student.

    Letter case and surrounding spaces in the id do not matter. Another `term` gives everyone new
    numbers. Values that belong together go in one list of dicts, whose keys become the names.

    >>> own_numbers(" S1234 ", "04_excavator", trucks=[4, 5, 6, 7])
    The numbers for s1234:
      trucks = 5
    """
    if isinstance(student_id, bool) or not isinstance(student_id, str | int):
        raise TypeError(f'STUDENT_ID must be text in quotes, such as "s1234", not {student_id!r}.')
    return OwnNumbers([term, assignment, normalised_id(student_id)], choices)


def normalised_id(student_id: str | int) -> str:
    """The form in which two ids give the same numbers exactly if they are equal."""
    return unicodedata.normalize("NFKC", str(student_id)).strip().casefold() or PLACEHOLDER
