"""Set the course up and open it.

    python3 start.py              open JupyterLab at the start page
    python3 start.py test         run the tests
    python3 start.py benchmarks   measure the speed against its targets
    python3 start.py ARGS         run `qteach ARGS`; try --help

Everything is installed into .venv beside this file. Delete that folder to uninstall.

This file uses only the standard library, and only syntax that Python 3.6 can read, so that an
old Python gets as far as being told that it is too old.
"""

import hashlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
STATE = VENV / "qteach-state"
UNFINISHED = "unfinished"
# The folder that a command needs, and that the students' copy lacks.
FOLDERS = {"test": "tests", "benchmarks": "benchmarks", "site": "course/site"}


def succeeds(*command: object, quiet: bool = False) -> bool:  # qteach needs Python 3.11 or newer.
    """Run a step of the set-up. What it prints goes to stderr, apart from a command's results."""
    output = subprocess.DEVNULL if quiet else sys.stderr
    try:
        return not subprocess.call(list(map(str, command)), cwd=ROOT, stdout=output, stderr=output)
    except OSError:
        return False


def wanted_state() -> str:
    """Where the install belongs, and what is in it. A moved folder needs a new one."""
    return f"{ROOT}\n{hashlib.sha256((ROOT / 'pyproject.toml').read_bytes()).hexdigest()}"


def present_state() -> "str | None":
    """None where .venv is absent or the user's own."""
    return STATE.read_text("utf-8", "replace") if STATE.is_file() else None


def is_ready(benchmarks: bool = False) -> bool:
    modules = ["qteach.cli", "jupyterlab", *["ciw", "simpy"] * benchmarks]
    probe = f"import importlib.util as u; assert all(map(u.find_spec, {modules}))"
    return present_state() == wanted_state() and succeeds(PYTHON, "-Ic", probe, quiet=True)


def make_environment() -> None:
    """Keep a sound .venv. One that was interrupted or moved may be wrong anywhere: start afresh."""
    state = present_state()
    probe = "import sys, pip; assert sys.version_info >= (3, 11)"
    sound = state is None or state.startswith(f"{ROOT}\n")
    sound = sound and succeeds(PYTHON, "-Ic", probe, quiet=True)
    VENV.mkdir(exist_ok=True)
    STATE.write_text(UNFINISHED)
    if sound:
        return
    for path in set(VENV.iterdir()) - {STATE}:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink()
    # Inside an activated .venv, sys.executable is what was just removed.
    base = getattr(sys, "_base_executable", sys.executable)
    if not succeeds(base, "-m", "venv", VENV):
        sys.exit("Python could not make .venv. On Debian or Ubuntu, install python3-venv first.")


def project(extras: "list[str]") -> str:
    return f".[{','.join(extras)}]" if extras else "."


def spell_path_in_ascii() -> None:
    """The installer notes this folder in UTF-8, and older Pythons on Windows misread it."""
    for pattern in ("Lib/site-packages/*qteach*.pth", "lib/*/site-packages/*qteach*.pth"):
        for note in VENV.glob(pattern):
            if not note.read_bytes().isascii():
                note.write_text(f"import sys; sys.path.append({str(ROOT)!a})\n")


def install(benchmarks: bool) -> None:
    print("Installing the course into .venv. This takes a minute or two, once.", file=sys.stderr)
    make_environment()
    pip = (PYTHON, "-m", "pip", "install", "--disable-pip-version-check")
    uv: tuple[object, ...] = (PYTHON, "-m", "uv", "pip", "install", "--quiet", "--python", PYTHON)
    if sys.dont_write_bytecode:  # Or every start would compile all of JupyterLab anew.
        uv += ("--compile-bytecode",)
    # The students' copy has no tests, and needs nothing for them.
    extras = ["test"] * (ROOT / "tests").is_dir() + ["benchmarks"] * benchmarks
    whole, without_numba = project([*extras, "fast"]), project(extras)
    installed = (
        (succeeds(*pip, "--quiet", "uv") and succeeds(*uv, "-e", whole))
        or succeeds(*pip, "-e", whole)
        or succeeds(*pip, "-e", without_numba)  # It is late for each new Python, and optional.
    )
    if not installed:
        sys.exit("The install failed; the reason is above. Check the network, and start again.")
    spell_path_in_ascii()
    STATE.write_text(wanted_state(), "utf-8")


def install_alone(benchmarks: bool = False) -> None:
    """Wait for any other start that is installing. The system frees the lock if that one dies."""
    with open(ROOT / ".venv.lock", "w") as lock:
        if sys.platform == "win32":
            import msvcrt
            import time

            while True:
                try:
                    msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
                    break
                except PermissionError:
                    time.sleep(1)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX)
        if not is_ready(benchmarks):
            install(benchmarks)


def run(arguments: "list[str]") -> None:
    if arguments[:1] == ["test"]:
        os.chdir(ROOT)
        # nbval needs all cells of a notebook on one worker.
        workers = ["-n", "auto", "--maxprocesses", "8", "--dist", "loadfile"]
        workers.append("--no-loadscope-reorder")  # Or the few long tests would all come last.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # The workers already fill the cores.
        command = [str(PYTHON), "-m", "pytest", *workers, *arguments[1:]]
    elif arguments[:1] == ["benchmarks"]:
        os.chdir(ROOT)
        command = [str(PYTHON), "-m", *arguments]
    else:
        command = [str(PYTHON), "-P", "-m", "qteach", *arguments]
    os.environ["PATH"] = os.pathsep.join([str(SCRIPTS), os.environ.get("PATH", os.defpath)])
    os.environ["QTEACH_COURSE"] = str(ROOT)
    if os.name == "nt":  # Windows cannot hand a process over, so wait, and leave Ctrl+C to it.
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


def main() -> None:
    if sys.version_info < (3, 11):
        found = ".".join(map(str, sys.version_info[:2]))
        sys.exit(f"qteach needs Python 3.11 or newer, and this is Python {found}.")
    folder = FOLDERS.get("".join(sys.argv[1:2]))
    if folder and not (ROOT / folder).is_dir():
        sys.exit(f"This copy of the course has no {folder}/. Only the full course does.")
    benchmarks = folder == "benchmarks"
    try:
        if not is_ready(benchmarks):
            install_alone(benchmarks)
        run(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. Start again, and the install mends itself.")
    except OSError as error:
        sys.exit(f"The course cannot be set up: {error}")


if __name__ == "__main__":
    main()
