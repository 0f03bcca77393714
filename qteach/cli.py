"""The `qteach` command. Each one imports its work when called, so that the others start fast."""

import io
import os
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from qteach.classroom.course import Course, CourseError

if TYPE_CHECKING:
    from qteach.classroom.grading.batch import Options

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
    term: Annotated[
        str | None, typer.Option(help="Name the term, which gives everyone new numbers.")
    ] = None,
    bundle: Annotated[
        Path | None, typer.Option(metavar="FILE.zip", help="Also write the students' copy.")
    ] = None,
    assignment: Annotated[
        list[str] | None,
        typer.Option(help="One to hand out; repeat it for more. By default a bundle has all."),
    ] = None,
    library: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Only build the students' wheel, in DIR.")
    ] = None,
    exchange: Annotated[
        bool,
        typer.Option("--exchange", help="Also put the lectures and any --assignment on the hub."),
    ] = False,
) -> None:
    """Remake assignments/ from solutions/."""
    if library:
        from qteach.publishing.wheel import write_wheel

        if force or check or bundle or exchange or assignment or term is not None:
            raise CourseError("--library builds only the wheel, and takes no other option.")
        print(f"{write_wheel(library)} is the students' wheel.")
        return
    from qteach.classroom.release import differences, release
    from qteach.publishing.leaks import release_warnings

    if (assignment and not (bundle or exchange)) or (check and (bundle or exchange)):
        raise CourseError(
            "--assignment goes with --bundle or --exchange, and --check with neither."
        )
    course = Course.find()
    if bundle:
        from qteach.publishing.bundle import Bundle

        copy = Bundle(course, bundle, assignment or [])
    if exchange:
        from qteach.classroom.handout import Handout
        from qteach.publishing.bundle.contents import handouts

        handout = Handout(course, assignment or [])
    if check:
        outcomes = differences(course)
    else:
        outcomes = [*release(course, force=force, term=term), *release_warnings(course)]
    print(*outcomes, sep="\n")
    if bundle:
        print(copy.write())
    if exchange:  # With all assignments, so that the lectures keep their links to later ones.
        print(handout.write(handouts(course, course.assignment_names())))
    raise typer.Exit(0 if all(outcome.ok for outcome in outcomes) else 1)


def _bytes(size: str) -> int:
    found = re.fullmatch(r"(\d+(?:\.\d+)?) *(?:([MG])I?B?)?", size.strip().upper())
    if not found or not float(found[1]):
        raise typer.BadParameter(f"give a size such as 2GB or 500MB, not {size!r}")
    in_gigabytes = found[2] == "G" or (not found[2] and float(found[1]) <= 64)
    return int(float(found[1]) * (10**9 if in_gigabytes else 10**6))


def _warn(message: str) -> None:
    """A name from a file may hold codes that a terminal would obey."""
    message = "".join(c if c.isprintable() or c.isspace() else "?" for c in message)
    print(f"qteach: {message}", file=sys.stderr)


@app.command()
def grade(
    assignment: str,
    source: Annotated[
        Path | None,
        typer.Argument(help="The downloaded zip, or a folder. By default, the exchange."),
    ] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="By default, all cores.")] = None,
    timeout: Annotated[float, typer.Option(min=0.1, help="Seconds that one cell may take.")] = 30,
    memory: Annotated[
        int, typer.Option(parser=_bytes, metavar="SIZE", help="For one submission.")
    ] = "2GB",  # type: ignore[assignment]
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    require_sandbox: Annotated[
        bool, typer.Option("--require-sandbox", help="Refuse to run without bubblewrap.")
    ] = False,
    again: Annotated[bool, typer.Option("--again", help="Also run what has not changed.")] = False,
) -> None:
    """Grade a class, and write its feedback and a report."""
    from qteach.classroom.grading.batch import Options

    options = Options(
        jobs=jobs,
        timeout=timeout,
        memory=memory,
        scheduler=scheduler,
        require_sandbox=require_sandbox,
        again=again,
    )
    _grade(Course.find(), assignment, source, options)


@contextmanager
def _progress(what: str) -> Iterator[Callable[[int, int], None]]:
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    console = Console(stderr=True)
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(what, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _grade(course: Course, assignment: str, source: Path | None, options: "Options") -> None:
    from qteach.classroom.grading.batch import grade

    with _progress("Grading") as progress:
        summary = grade(course, assignment, source, options, progress=progress, warn=_warn)
    print(summary)


@app.command()
def mark(assignment: str, no_browser: NoBrowser = False, port: Port = None) -> None:
    """Mark the written answers in the browser, one after another."""
    from qteach.classroom.marking import open_marking

    def announce(address: str) -> None:
        print(f"Marking is open at\n\n    {address}\n\nPress Ctrl+C here to stop.", flush=True)

    course, browser = Course.find(), not no_browser
    if on_hub := open_marking(course, assignment, browser=browser, port=port, announce=announce):
        print(f"Marking is open at\n\n    {on_hub}\n")


@app.command()
def feedback(
    assignment: str,
    zip: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the pages for a bulk upload.")
    ] = None,
    answers: Annotated[
        bool, typer.Option("--answers", help="Add the right values for each student's numbers.")
    ] = False,
    exchange: Annotated[
        bool, typer.Option("--exchange", help="Also release the pages to the Assignment List.")
    ] = False,
) -> None:
    """Remake the feedback and the report, after marking."""
    from qteach.classroom.returning import give_back

    with _progress("Feedback") as progress:
        done = give_back(
            Course.find(),
            assignment,
            archive=zip,
            answers=answers,
            exchange=exchange,
            progress=progress,
        )
    print(done)


@app.command()
def export(
    format: Annotated[
        Literal["csv", "canvas", "moodle", "blackboard", "brightspace"] | None,
        typer.Option(help="By default plain CSV, or what the roster turns out to be."),
    ] = None,
    roster: Annotated[Path | None, typer.Option(help="A grade sheet to fill in.")] = None,
    output: Annotated[Path | None, typer.Option("-o", "--output", help="Where to write.")] = None,
    assignment: Annotated[str | None, typer.Option(help="By default, all that have marks.")] = None,
    id_column: Annotated[str | None, typer.Option(help="The sheet's column of ids.")] = None,
    grade_column: Annotated[str | None, typer.Option(help="Its column for the marks.")] = None,
    out_of: Annotated[
        float | None,
        typer.Option(min=0.01, max=1e6, help="That column's maximum, if it does not say."),
    ] = None,
    teams: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Who is in which team. Moodle needs none.")
    ] = None,
    totals: Annotated[
        bool, typer.Option("--totals", help="A row for each student, over the whole term.")
    ] = False,
) -> None:
    """Write the marks as CSV, or into a grade sheet."""
    from qteach.classroom.grading.export import export
    from qteach.classroom.grading.sheets import Columns

    columns = Columns(None if format == "csv" else format, id_column, grade_column, out_of, teams)
    result = export(
        Course.find(),
        assignment=assignment,
        roster=roster,
        columns=columns,
        output=output,
        totals=totals,
    )
    if output is None:
        sys.stdout.buffer.write(result.content)
    for warning in result.warnings:
        _warn(warning)


@app.command()
def demo() -> None:
    """Grade a small made-up class in a scratch folder."""
    from qteach.classroom.grading.batch import Options
    from qteach.classroom.grading.demo import ASSIGNMENT, made_up_class, stories
    from qteach.classroom.grading.export import export

    course, source = made_up_class()
    print(f"A made-up class has handed in {source}", flush=True)
    _grade(course, ASSIGNMENT, source, Options(timeout=5))
    export(course, output=course.records / "grades.csv")
    print(f"Grade sheet: {course.records / 'grades.csv'}\n{stories(course)}")


def _text(help: str, metavar: str = "COLUMN") -> Any:
    return typer.Option(help=help, metavar=metavar)


@app.command()
def fit(
    log: Annotated[Path, typer.Argument(help="CSV, text or xlsx, with a row for each job.")],
    arrival: Annotated[str | None, _text("Obvious headers are found without these.")] = None,
    start: Annotated[str | None, _text("When service began.")] = None,
    end: Annotated[str | None, _text("When the job left.")] = None,
    date: Annotated[str | None, _text("Where it is apart from the times.")] = None,
    duration: Annotated[str | None, _text("Of the service, in place of start or end.")] = None,
    wait: Annotated[str | None, _text("In place of start.")] = None,
    outcome: Annotated[str | None, _text("Whether the job was served.")] = None,
    gave_up: Annotated[list[str] | None, _text("An outcome that means so.", "VALUE")] = None,
    skip: Annotated[list[str] | None, _text("An outcome to leave out.", "VALUE")] = None,
    unit: Annotated[str | None, _text("Of the results.", "s|min|h|day")] = None,
    hours: Annotated[str | None, _text("The opening hours, or: always.", "8:00-16:30")] = None,
    stop_clock: Annotated[
        bool, typer.Option("--stop-clock", help="Work stops outside the opening hours.")
    ] = False,
    net_durations: Annotated[
        bool, typer.Option("--net-durations", help="They already leave closed hours out.")
    ] = False,
    unique: Annotated[bool, typer.Option("--unique", help="Leave out exact repeats.")] = False,
    sheet: Annotated[str | None, _text("In a workbook.", "NAME")] = None,
    duration_unit: Annotated[str | None, _text("Of duration and wait.", "s|min|h|day")] = None,
    date_order: Annotated[str | None, _text("For 03/04.", "dmy|mdy|ymd")] = None,
    decimal: Annotated[str | None, _text("The decimal mark.", ".|,")] = None,
    clock: Annotated[str | None, _text("For 25:10 or 8.45.", "h:mm|m:ss|h.mm|serial|none")] = None,
    days: Annotated[str | None, _text("Where there are no dates.", "one|several")] = None,
    during: Annotated[str | None, _text("Only these hours of the day.", "10:00-12:00")] = None,
    servers: Annotated[int | None, typer.Option(min=1, help="By default, as in the log.")] = None,
) -> None:
    """Summarise a log, test the assumptions, and fit a model."""
    options = {k: v for k, v in locals().items() if k not in ("log", "during", "servers")}
    from qteach.data.logs.read import read_log
    from qteach.data.logs.report import as_flags, report

    try:
        read = read_log(log, **options)
        print(as_flags(report(read.during(during) if during else read, servers)))
    except ValueError as error:
        raise CourseError(as_flags(str(error))) from None


@app.command()
def site(
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="DIR", help="By default, site/.")
    ] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="By default, all cores.")] = None,
    live: Annotated[
        bool, typer.Option("--live", help="Add a copy of the course that runs in the browser.")
    ] = False,
    pyodide: Annotated[
        Path | None, typer.Option(metavar="DIR", help="An unpacked Pyodide, to need no network.")
    ] = None,
) -> None:
    """Build the website and the slides."""
    from qteach.publishing.site.build import build_site

    if pyodide and not live:
        raise CourseError("--pyodide goes with --live.")
    page = build_site(Course.find(), output, jobs=jobs, report=_warn, live=live, pyodide=pyodide)
    print(f"Open {page}")
    if live:
        print("The live copy needs a web server. To try it, run this in that folder:")
        print("    python3 -m http.server --bind 127.0.0.1")


def main() -> None:
    """Run a command. A mistake gets one line and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Not every console can show ✓ or λ. Windows would write a pipe in an old code page.
            chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="replace")
    try:
        app(prog_name="qteach")
    except (CourseError, OSError) as error:
        _warn(str(error))
        sys.exit(2)
