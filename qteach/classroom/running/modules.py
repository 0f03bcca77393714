"""Undoing, for the length of a test, what a student assigned to a module, as in `np.pi = 3`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

_WATCHED = ("builtins", "math", "numpy", "numpy.linalg", "numpy.random", "scipy.stats", "qteach")
_MISSING = object()


class Originals:
    """What the modules that tests lean on held when they were first seen."""

    def __init__(self) -> None:
        self._contents: dict[ModuleType, dict[str, Any]] = {}

    def remember(self, *others: object) -> None:
        """Take note of the usual modules that are loaded by now, and of any among `others`."""
        for module in [*map(sys.modules.get, _WATCHED), *others]:
            if isinstance(module, ModuleType) and module not in self._contents:
                # `dir` also lists the names that a module loads only when they are used.
                self._contents[module] = dict.fromkeys(dir(module), _MISSING) | vars(module)

    @contextmanager
    def restored(self) -> Iterator[None]:
        """Inside, each name has its first value. A name that was added stays: it hurts no test."""
        changed = [
            (module, name, original, now)
            for module, contents in self._contents.items()
            for name, original in contents.items()
            if (now := vars(module).get(name, original)) is not original
            and not isinstance(now, ModuleType)
        ]
        for module, name, original, _ in changed:
            if original is _MISSING:
                delattr(module, name)
            else:
                setattr(module, name, original)
        try:
            yield
        finally:
            for module, name, _, now in changed:
                setattr(module, name, now)
