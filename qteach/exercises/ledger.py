"""What the checks have found so far in one notebook, so that a slip is charged only once."""

from dataclasses import dataclass, field
from typing import Any

from qteach.exercises.mistakes import Mistake
from qteach.exercises.slips import UNUSED_ARGUMENT

FOLLOWS = "follows from an earlier slip, which is charged only once"


@dataclass(frozen=True, kw_only=True)
class Entry:
    """The outcome of one hidden test."""

    name: str
    about: str = ""
    passed: bool
    mistake: Mistake | None = None
    carried: bool = False
    """It passed because it follows from an earlier answer, and is not the right value."""
    numbers: tuple[float, float] | None = None
    """The answer and the right value, if they are single numbers."""


@dataclass
class Ledger:
    """The hidden tests in the order in which they first ran."""

    entries: dict[tuple[str, str], Entry] = field(default_factory=dict)
    claims: set[str] = field(default_factory=set)
    """What the checks may say is right, such as "f(2) should give 4". None of it carries marks."""

    def record(self, **outcome: Any) -> None:
        entry = Entry(**outcome)
        self.entries[entry.name, entry.about] = entry

    def before(self, name: str) -> list[Entry]:
        """The tests of earlier answers. So a cell that is run twice does not excuse itself."""
        entries = list(self.entries.values())
        names = [entry.name for entry in entries]
        return entries[: names.index(name)] if name in names else entries

    def excuses(self, cause: Mistake | str, name: str) -> bool:
        """Whether what follows from `cause` earns its marks in the answer called `name`.

        A mistake must have been charged. An earlier answer must have passed a test, or failed one
        in a known way: any other could be a constant that is chosen to make the rest easy.
        """
        if isinstance(cause, Mistake):
            return any(entry.mistake == cause and not entry.passed for entry in self.before(name))
        earlier = [entry for entry in self.before(name) if entry.name == cause]
        return any(e.passed or e.mistake not in (None, UNUSED_ARGUMENT) for e in earlier)

    def is_carried(self, name: str) -> bool:
        """Whether the visible check, which knows of no slip, must leave this answer alone."""
        return any(entry.carried for entry in self.entries.values() if entry.name == name)

    def clear(self) -> None:
        self.entries.clear()
        self.claims.clear()


LEDGER = Ledger()
"""One kernel runs one student's notebook."""
