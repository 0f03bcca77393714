"""The `qteach` command. Each one imports its work when called, so that the others start fast."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

from qteach.classroom.course import Course, CourseError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)

NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Only print the address.")]
Port = Annotated[
    int | None, typer.Option(min=1, max=65535, help="By default 8888, or a free one near it.")
]


@app.callback(invoke_without_command=True)
def qteach(context: typer.Context, no_browser: NoBrowser = False, port: Port = None) -> None:
    """A course on queueing for production and construction. Without a command, opens it."""
    if context.invoked_subcommand is None:
        lab(no_browser, port)


@app.command()
def lab(no_browser: NoBrowser = False, port: Port = None) -> None:
    """Open the course in JupyterLab."""
    from qteach.classroom.lab import open_lab

    def announce(address: str) -> None:
        print(f"The course is open at\n\n    {address}\n\nPress Ctrl+C here to stop.", flush=True)

    open_lab(Course.find(), browser=not no_browser, port=port, announce=announce)


@app.command()
def new(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Copy the course into a new working folder."""
    from qteach.classroom.new import new_course

    print(f"The course is in {new_course(folder).root}. To open it, run `qteach lab` there.")


@app.command()
def check(
    notebook: Path,
    hidden: Annotated[
        bool, typer.Option("--hidden", help="Also run the hidden tests, for marks and hints.")
    ] = False,
    timeout: Annotated[int, typer.Option(min=1, help="Seconds that one cell may take.")] = 30,
) -> None:
    """Run the checks of an assignment. The exit status is 1 if any fails."""
    from qteach.classroom.check import check

    report = check(notebook, hidden=hidden, timeout=timeout)
    print(report)
    raise typer.Exit(0 if report.passed else 1)


@app.command()
def release(
    force: Annotated[
        bool, typer.Option("--force", help="Also replace notebooks that hold answers.")
    ] = False,
    check: Annotated[
        bool, typer.Option("--check", help="Only say whether assignments/ is up to date.")
    ] = False,
) -> None:
    """Remake assignments/ from solutions/."""
    from qteach.classroom.release import differences, release

    outcomes = differences(Course.find()) if check else release(Course.find(), force=force)
    print(*outcomes, sep="\n")
    raise typer.Exit(0 if all(outcome.ok for outcome in outcomes) else 1)


def main() -> None:
    """Run a command. A mistake gets one line and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # Not every console can show ✓ or λ.
    try:
        app(prog_name="qteach")
    except (CourseError, OSError) as error:
        print(f"qteach: {error}", file=sys.stderr)
        sys.exit(2)
