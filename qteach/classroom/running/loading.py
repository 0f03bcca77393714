"""How a kernel tells its caller that it is importing a library.

With a slow disk or a virus scanner that takes longer than a cell may, and no student is to blame.
"""

import builtins
import os
import threading
from collections.abc import Callable
from typing import Any

BEGUN, ENDED = b"loading\n", b"loaded\n"


class AnnouncedImport:
    """Stands in for `__import__`, and sends a line before and after an import that is new."""

    def __init__(self, send: Callable[[bytes], object]) -> None:
        self._send, self._import = send, builtins.__import__
        self._owner = os.getpid(), threading.get_ident()  # Others would write into its replies.
        self._seen: set[tuple[object, ...]] = set()
        self._is_loading = False

    def __call__(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> Any:
        if self._is_loading or not self._is_new(name, fromlist or ()):
            return self._import(name, globals, locals, fromlist, level)
        try:
            self._is_loading = True
            self._send(BEGUN)
            return self._import(name, globals, locals, fromlist, level)
        finally:
            self._is_loading = False
            self._send(ENDED)

    def _is_new(self, name: str, fromlist: Any) -> bool:
        statement = (name, *fromlist)
        if statement in self._seen or self._owner != (os.getpid(), threading.get_ident()):
            return False
        self._seen.add(statement)
        return not os.path.exists(f"{name}.py")  # The student's own file is no library.
