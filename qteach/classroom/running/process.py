"""One kernel process: started clean, watched while it works, and ended with all that it started."""

import base64
import json
import os
import queue
import secrets
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil

from qteach.classroom.course import PACKAGE
from qteach.classroom.running import sandbox
from qteach.classroom.running.loading import BEGUN, ENDED
from qteach.classroom.running.meter import Meter, family
from qteach.classroom.running.scope import Scope

_MOST_PROCESSES = 64
_LONGEST_REPLY = 16_000_000
_STARTUP_SECONDS = 120
_GRACE = 2.0  # Seconds for a cell to stop by itself, before its kernel is ended.
_PATIENCE = 20  # Times its limit by the wall clock, for a cell that the meter does not see.
_TAG = "QTEACH_RUN"


class KernelLost(Exception):
    """The kernel died or had to be ended. The message says why, for the student."""


@dataclass(frozen=True, kw_only=True)
class Setting:
    """Where a notebook runs, and within what."""

    timeout: float = 30
    """Seconds on the meter for one cell. The whole notebook gets five times as many."""
    memory: int | None = None
    """Bytes."""
    sandboxed: bool = False
    secret: tuple[Path, ...] = ()
    """What the sandbox must not show."""
    folder: Path | None = None
    """For one's own notebook. Otherwise it runs in an empty folder with `files` in it."""
    files: dict[str, bytes] = field(default_factory=dict)
    scope: Scope = field(default_factory=Scope)


class Kernel:
    """The two pipes to a running shell."""

    def __init__(self, process: "subprocess.Popen[bytes]", setting: Setting) -> None:
        self._process, self._memory = process, setting.memory
        self.meter = Meter(process.pid)
        self._shell: psutil.Process | None = None
        files = {name: base64.b64encode(data).decode() for name, data in setting.files.items()}
        commands = bool(setting.sandboxed or setting.folder)
        self._start({"files": files, "memory": self._memory, "commands": commands})
        self.meter.sample()
        self._shell = self.meter.members[-1]  # Those before it only launched it.

    def prepare(self, source: str) -> None:
        """Run code of our own, which takes none of the notebook's time."""
        self._start({"source": source, "history": False})

    def _start(self, request: dict[str, Any]) -> None:
        try:
            error = self.ask(request, _STARTUP_SECONDS).get("error")
        except (KernelLost, MemoryError, TimeoutError):
            raise OSError("Python could not be started within the limits.") from None
        if error:
            raise OSError(f"The tests could not be set up: {': '.join(error)}")

    def ask(self, request: dict[str, Any], seconds: float) -> Any:
        """The shell's reply. Whatever the student's code does to the pipes, this returns.

        After `seconds` on the meter the cell is told to stop, and a little later it is given up.
        """
        replies: queue.Queue[bytes] = queue.Queue()
        loading = threading.Event()

        def exchange() -> None:
            line = b""
            with suppress(OSError, ValueError):
                assert self._process.stdin and self._process.stdout
                self._process.stdin.write(json.dumps(request).encode() + b"\n")
                self._process.stdin.flush()
                while (line := self._process.stdout.readline(_LONGEST_REPLY)) in (BEGUN, ENDED):
                    (loading.set if line == BEGUN else loading.clear)()
            replies.put(line)

        limit = self.meter.seconds() + seconds
        last_resort = time.monotonic() + _PATIENCE * (seconds + _GRACE)
        threading.Thread(target=exchange, daemon=True).start()
        while time.monotonic() < last_resort:
            try:
                return json.loads(replies.get(timeout=0.1))
            except queue.Empty:
                over = self.meter.sample(loading=loading.is_set()) - limit
            except (ValueError, RecursionError):
                raise KernelLost("Python died in this cell.") from None
            self._watch()
            if over > _GRACE:
                break
            if over > 0 and self._shell and sys.platform != "win32":
                with suppress(psutil.Error):
                    self._shell.send_signal(signal.SIGALRM)
        raise TimeoutError

    def _watch(self) -> None:
        """The kernel limits its own memory on Linux. This counts its children too, anywhere."""
        if self._memory is None:
            return
        if len(self.meter.members) > _MOST_PROCESSES:
            raise KernelLost(f"This cell started more than {_MOST_PROCESSES} processes.")
        if self.meter.exceeds(self._memory):
            raise MemoryError


def _environment(setting: Setting, home: str) -> dict[str, str]:
    """Nothing of the lecturer's, unless the notebook is their own."""
    kept = os.environ if setting.folder else ("SYSTEMROOT", "LD_LIBRARY_PATH")
    threads = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
    homes = ("HOME", "USERPROFILE", "TMPDIR", "TEMP")
    paths = [str(PACKAGE.parent), *(path for path in sys.path if path.endswith("-packages"))]
    return {
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.defpath]),
        **({} if setting.folder else dict.fromkeys(homes, home) | {"USER": "student"}),
        **({} if setting.folder or setting.sandboxed else {"PYTHONPATH": os.pathsep.join(paths)}),
        **{name: os.environ[name] for name in kept if name in os.environ},
        **dict.fromkeys(threads, "1"),  # Idle threads spin, and their time would count.
        "IPYTHONDIR": str(Path(home, "ipython")),
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "NBGRADER_EXECUTION": "validate" if setting.folder else "autograde",
        "PIP_NO_INDEX": "1",
        "PYTHONUTF8": "1",
        _TAG: secrets.token_hex(8),
    }


@contextmanager
def fresh_kernel(setting: Setting) -> Iterator[Kernel]:
    """A new kernel. When the block ends, so does every process that it started."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        wrapper = sandbox.command(setting.secret) if setting.sandboxed else []
        environment = _environment(setting, sandbox.HOME if setting.sandboxed else scratch)
        process = subprocess.Popen(
            [*wrapper, sys.executable, "-P", "-m", "qteach.classroom.running.shell"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=setting.folder or scratch,
            env=environment,
        )
        try:
            yield Kernel(process, setting)
        finally:
            _end(process, None if setting.sandboxed else environment[_TAG])


def _end(process: "subprocess.Popen[bytes]", tag: str | None) -> None:
    """A sandbox takes all inside with it. Without one, strays are known by the tag they inherit."""
    doomed = family(process.pid)
    for other in psutil.process_iter() if tag else ():
        with suppress(psutil.Error):
            doomed += [other] * (other.environ().get(_TAG) == tag)
    for member in doomed:
        with suppress(psutil.Error):
            member.kill()
    process.wait()
    for pipe in (process.stdin, process.stdout):
        threading.Thread(target=_close, args=[pipe], daemon=True).start()


def _close(pipe: Any) -> None:
    """In a thread of its own, since it waits for a reader that a stray process may hold up."""
    with suppress(OSError):
        pipe.close()
