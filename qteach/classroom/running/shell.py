"""The kernel: an IPython shell that reads cells from a pipe and writes their outputs back.

It is Jupyter's kernel without the sockets. So it starts in half the time, needs no network, and
no file with the hidden tests in it has to exist where the student's code runs.
"""

import ast
import base64
import builtins
import gc
import io
import json
import os
import re
import signal
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from IPython.core.displayhook import DisplayHook
from IPython.core.displaypub import DisplayPublisher
from IPython.core.interactiveshell import ExecutionResult, InteractiveShell
from IPython.utils.text import SList
from traitlets.config import Config

from qteach.classroom.running.loading import AnnouncedImport

if TYPE_CHECKING:
    import asyncio

MAX_OUTPUT = 1_000_000
_INSTALLERS = ("pip", "conda", "mamba", "micromamba", "uv")
_FOR_THE_EDITOR = ("matplotlib", "autosave", "clear", "connect_info", "less", "more", "man")
# A notebook that checks or converts itself would never end.
_NOT_RUN = re.compile(
    rf"\b({'|'.join(_INSTALLERS)}|pip3|apt|brew|qteach|start\.py|jupyter|nbgrader)\b"
)
_GUARD = "try: pass\nexcept ModuleNotFoundError as _missing: print('Import skipped:', _missing)"
_SCRIPTS = ("bash", "sh", "script", "sx", "system", "!", "cmd")


class Overtime(BaseException):
    """Not an Exception, so that `except Exception` in an endless loop cannot swallow it."""


class Outputs:
    """The outputs of the cell that is running, within one allowance for the whole notebook."""

    def __init__(self) -> None:
        self.items: list[dict[str, Any]] = []
        self.room = MAX_OUTPUT

    def add(self, kind: str, **fields: str) -> None:
        if self.room < 0:
            return
        self.room -= 20 + sum(map(len, fields.values()))
        if self.room < 0:
            kind, fields = "stdout", {"text": "\n[More output was cut.]\n"}
        if kind in ("stdout", "stderr") and self.items and self.items[-1]["kind"] == kind:
            self.items[-1]["text"] += fields["text"]
        else:
            self.items.append({"kind": kind, **fields})

    def show(self, kind: str, data: dict[str, Any]) -> None:
        png = data.get("image/png", "")
        png = base64.b64encode(png).decode() if isinstance(png, bytes) else png
        self.add(kind, text=str(data.get("text/plain", "")), png=str(png))


OUTPUTS = Outputs()


class Stream(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, name: str) -> None:
        self._name = name

    def write(self, text: str) -> int:
        OUTPUTS.add(self._name, text=text)
        return len(text)

    def fileno(self) -> int:
        """For a program that is started. What it writes there is dropped."""
        return 1


class Publisher(DisplayPublisher):
    def publish(self, data: Any, *_: Any, **__: Any) -> None:
        OUTPUTS.show("display", data)

    def clear_output(self, wait: bool = False) -> None:
        pass


class Hook(DisplayHook):
    def write_output_prompt(self) -> None:
        pass

    def write_format_data(self, format_dict: Any, md_dict: Any = None) -> None:
        # Not counted against the allowance: a test may give its partial credit this way.
        if len(text := str(format_dict.get("text/plain", ""))) < 40 and len(format_dict) == 1:
            OUTPUTS.items.append({"kind": "result", "text": text})
        else:
            OUTPUTS.show("result", format_dict)


def _skip(*_: object, **__: object) -> SList:
    print("This command is skipped here.")
    return SList()


class Shell(InteractiveShell):
    """Reports errors by return value, and installs nothing."""

    runs_commands = False
    """Only in a sandbox, or in one's own notebook."""

    def may_run(self, command: str) -> bool:
        return self.runs_commands and not _NOT_RUN.search(command)

    def system(self, cmd: str) -> None:
        (self.system_piped if self.may_run(cmd) else _skip)(cmd)

    def getoutput(self, cmd: str, split: bool = True, depth: int = 0) -> Any:
        if not self.may_run(cmd):
            return _skip()
        return super().getoutput(cmd, split, depth + 1)  # type: ignore[no-untyped-call]

    def run_cell_magic(self, magic_name: str, line: str, cell: str) -> Any:
        if magic_name in _SCRIPTS and not self.may_run(cell):
            _skip()
            return None
        return super().run_cell_magic(magic_name, line, cell)  # type: ignore[no-untyped-call]

    def enable_matplotlib(self, gui: str | None = None) -> Any:
        """Whichever window or widget is asked for, figures become pictures."""
        return super().enable_matplotlib("inline")  # type: ignore[no-untyped-call]

    def showtraceback(self, *_: Any, **__: Any) -> None:
        pass

    showsyntaxerror = showindentationerror = enable_gui = showtraceback

    def ask_exit(self) -> NoReturn:
        raise SystemExit


def _start_shell(runs_commands: bool) -> Shell:
    config = Config({"HistoryManager": {"enabled": False}})
    shell: Shell = Shell.instance(
        config=config, display_pub_class=Publisher, displayhook_class=Hook, display_page=True
    )
    shell.runs_commands = runs_commands

    def load_ext(name: str) -> None:
        assert shell.extension_manager
        with suppress(ImportError):  # As with a package that only the student has.
            shell.extension_manager.load_extension(name.strip())

    shell.register_magic_function(load_ext, "line")
    load_ext("IPython.extensions.storemagic")
    for name in _INSTALLERS:
        shell.register_magic_function(lambda line: _skip() or None, "line", name)
    for name in _FOR_THE_EDITOR:
        shell.register_magic_function(lambda line: None, "line", name)
    if os.environ.get("NBGRADER_EXECUTION") == "autograde":
        shell.ast_transformers.append(OptionalImports())
    sys.path.append("")
    sys.setrecursionlimit(3000)  # As in JupyterLab, once it has completed a name.
    return shell


class OptionalImports(ast.NodeTransformer):
    """A package that only the student has, such as Colab's own, costs nothing unless it is used."""

    def visit_Module(self, module: ast.Module) -> ast.Module:
        for index, statement in enumerate(module.body):
            is_future = getattr(statement, "module", None) == "__future__"
            if isinstance(statement, ast.Import | ast.ImportFrom) and not is_future:
                (guard,) = ast.parse(_GUARD).body
                assert isinstance(guard, ast.Try)
                guard.body, module.body[index] = [statement], guard
        return module


def _limit(memory: int | None) -> None:
    if sys.platform == "linux" and memory:
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000_000, 100_000_000))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))


def _on_overtime(*, stop: bool) -> None:
    """The caller keeps the time. Where it cannot signal, it ends the kernel a little later."""

    def ring(*_: object) -> None:
        if stop:
            _on_overtime(stop=False)
            raise Overtime

    if sys.platform != "win32":
        signal.signal(signal.SIGALRM, ring)


def _run_cell(shell: InteractiveShell, source: str, history: bool) -> ExecutionResult:
    """Jupyter runs cells in an event loop. That is slow to import, so it waits until it is used."""
    if "asyncio" in sys.modules or re.search(r"\b(asyncio|async|await)\b", source):
        return _event_loop().run_until_complete(_run_in_loop(shell, source, history))
    result: ExecutionResult = shell.run_cell(source, store_history=history)
    return result


@cache
def _event_loop() -> "asyncio.AbstractEventLoop":
    import asyncio

    return asyncio.new_event_loop()


async def _run_in_loop(shell: InteractiveShell, source: str, history: bool) -> ExecutionResult:
    result: ExecutionResult
    with suppress(Exception):  # What cannot be read is reported by run_cell.
        code = shell.transform_cell(source) if "await" in source or "async" in source else ""
        if code and shell.should_run_async(source, transformed_cell=code):
            result = await shell.run_cell_async(source, history, transformed_cell=code)
            shell.events.trigger("post_execute")
            return result
    result = shell.run_cell(source, store_history=history)
    return result


def _run(shell: InteractiveShell, source: str, history: bool = True) -> dict[str, Any]:
    OUTPUTS.items = []
    sys.stdout, sys.stderr = Stream("stdout"), Stream("stderr")
    error: BaseException | None
    try:
        _on_overtime(stop=True)
        result = _run_cell(shell, source, history)
        error = result.error_before_exec or result.error_in_exec
        _on_overtime(stop=False)
    except Overtime as overtime:
        error = overtime
    if error is None:
        return {"outputs": OUTPUTS.items}
    kinds = [kind.__name__ for kind in type(error).__mro__]
    name = next((k for k in ("WrongAnswer", "MemoryError") if k in kinds), kinds[0])
    message = ""
    with suppress(Exception):  # The student may have written the error's own class.
        message = str(error.msg if isinstance(error, SyntaxError) else error).strip()
    return {"outputs": OUTPUTS.items, "error": [name[:100], message[:4000]]}


def main() -> None:
    gc.set_threshold(50_000)  # Imports make many objects and no garbage.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb", buffering=0)
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(nowhere, descriptor)
    opening = json.loads(requests.readline())
    for name, content in opening["files"].items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(base64.b64decode(content))
    shell = _start_shell(opening["commands"])
    _limit(opening["memory"])
    replies.write(b"{}\n")
    builtins.__import__ = AnnouncedImport(replies.write)
    me = os.getpid()
    for line in requests:
        reply = _run(shell, **json.loads(line))
        if os.getpid() != me:  # A copy that the cell forked.
            break
        replies.write(json.dumps(reply).encode() + b"\n")
    os._exit(0)


if __name__ == "__main__":
    main()
