"""The command that starts a kernel inside bubblewrap.

The sandbox starts empty. It gets the system's programs, Python and its packages, all read-only,
and nothing else: no network, no home folder, no course.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from functools import cache, lru_cache
from pathlib import Path

from qteach.classroom.course import PACKAGE

HOME = "/tmp"
_LIBRARY = Path("/opt/qteach")
_SYSTEM = ["/usr", "/bin", "/lib", "/lib64", "/etc/alternatives", "/etc/ld.so.cache", "/nix/store"]
_SCRATCH_BYTES = 200_000_000


def _package_folders() -> list[Path]:
    """Not the rest of `sys.path`: an editable install puts a whole checkout on it."""
    return [Path(p) for p in sys.path if Path(p).name in ("site-packages", "dist-packages")]


def _mounts(secret: Sequence[Path]) -> list[str]:
    prefixes = {Path(prefix) for prefix in (sys.prefix, sys.base_prefix)}
    parts = ("bin", "lib", "lib64", "pyvenv.cfg")
    python = [prefix / part for prefix in prefixes for part in parts]
    links = [Path(sys.executable).resolve().parent]
    if Path(sys.executable).is_symlink():
        links.append((Path(sys.executable).parent / os.readlink(sys.executable)).parent)
    wanted = [*map(Path, _SYSTEM), *python, *links, *_package_folders()]
    shown = {place: path.resolve() for path in wanted for place in (path, path.resolve())}
    shown = {place: real for place, real in shown.items() if real.exists()}
    shown[_LIBRARY / "qteach"] = PACKAGE

    # A secret that happens to lie inside something shown is covered, wherever it would appear.
    copies = [folder / "qteach" / "_course" for folder in _package_folders()]
    secrets = [*secret, *copies, PACKAGE / "_course", PACKAGE.parent, Path.home()]
    mounts = {place: ["--ro-bind", str(real), str(place)] for place, real in shown.items()}
    for path in {path.resolve() for path in secrets if path.exists()} - set(shown.values()):
        for place, real in shown.items():
            if path.is_relative_to(real):
                inside = place / path.relative_to(real)
                cover = ["--tmpfs"] if path.is_dir() else ["--ro-bind", os.devnull]
                mounts[inside] = [*cover, str(inside)]
    return [word for place in sorted(mounts, key=lambda p: len(p.parts)) for word in mounts[place]]


def _bubblewrap(secret: Sequence[Path], sized: bool) -> list[str]:
    size = ["--size", str(_SCRATCH_BYTES)] if sized else []
    return [
        shutil.which("bwrap") or "bwrap",
        *["--unshare-all", "--die-with-parent", "--new-session", "--cap-drop", "ALL"],
        *["--proc", "/proc", "--dev", "/dev", *size, "--tmpfs", "/dev/shm", "--remount-ro", "/dev"],
        *[*size, "--tmpfs", HOME, *_mounts(secret), "--dir", f"{HOME}/notebook"],
        *["--remount-ro", "/", "--chdir", f"{HOME}/notebook"],
        *["--setenv", "PYTHONPATH", os.pathsep.join(map(str, [_LIBRARY, *_package_folders()]))],
    ]


@cache
def _trial(sized: bool) -> str | None:
    command = [*_bubblewrap([], sized), sys.executable, "-c", "import qteach"]
    done = subprocess.run(command, env={}, capture_output=True, text=True, errors="replace")
    return (done.stderr.strip().splitlines() or ["it failed"])[-1] if done.returncode else None


def unavailable() -> str | None:
    """Why there is no sandbox on this machine; None if there is one."""
    if not shutil.which("bwrap"):
        return "bubblewrap is not installed"
    failure = _trial(True) and _trial(False)  # Before version 0.7 it cannot size a folder.
    return f"bubblewrap does not work here ({failure})" if failure else None


def command(secret: Sequence[Path]) -> list[str]:
    """What to put before a command to run it in the sandbox, out of sight of `secret`."""
    return _command(tuple(secret), tuple(sys.path))


@lru_cache(maxsize=1)
def _command(secret: tuple[Path, ...], _packages: tuple[str, ...]) -> list[str]:
    """The same for a whole class, as long as Python's packages are."""
    return _bubblewrap(secret, sized=_trial(True) is None)
