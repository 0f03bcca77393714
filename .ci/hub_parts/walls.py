"""What a student cannot read. Root first shows that each thing is there to be read."""

from hub_parts.machine import run
from hub_parts.week import NAME


def private_files(hub, lecturer, other):
    """Those whose paths a student could guess."""
    course, notebook = lecturer.account.home / "course", f"{NAME}/{NAME}.ipynb"
    (packaged,) = hub.glob(f"lecturer/lib/*/site-packages/qteach/_course/solutions/{notebook}")
    return [
        packaged,
        hub.parent / "checkout/solutions" / notebook,
        hub / "state/log",
        hub / "state/cookie_secret",
        course / "solutions" / notebook,
        course / "records/gradebook.db",
        other.account.home / "assignments" / notebook,
    ]


def prying_code(hub, lecturer, other):
    """For an answer. It fails its exercise if, in grading, it can see any of these."""
    paths = [*private_files(hub, lecturer, other), hub / "exchange"]
    return f"import os\nassert not any(map(os.path.exists, {list(map(str, paths))}))"


def hand_in_as(student, other, hub):
    """nbgrader's own command lets a student type any name."""
    settings = f"JUPYTER_CONFIG_PATH={hub}/config/students"
    nbgrader = hub / "students/bin/nbgrader"
    done = student.account.run("env", settings, nbgrader, "submit", NAME, "--student", other.name)
    assert done.returncode == 0, done.stderr


def check(student, other, lecturer, hub):
    course, exchange = lecturer.account.home / "course", hub / "exchange/qteach"
    fetched = other.account.home.glob(f"assignments/{NAME}/feedback/*/*.html")
    graded = course / f"records/autograded/{other.name}/{NAME}/{NAME}.ipynb"
    for file in [*private_files(hub, lecturer, other), next(fetched), graded]:
        assert file.stat().st_size, f"{file} is empty"
        _denied(student, "cat", file)
    for folder in (other.account.home, exchange / "inbound", exchange / "feedback"):
        assert any(folder.iterdir()), f"{folder} is empty"
        _denied(student, "ls", folder)
    _denied(student, hub / "lecturer/bin/qteach", "new", "mine")
    _denied(student, "touch", exchange / f"outbound/{NAME}/{NAME}.ipynb")

    assert not (hub / "students/bin/qteach").exists()
    done = student.account.run(hub / "students/bin/python", "-c", "import qteach.classroom")
    assert "No module named 'qteach.classroom'" in done.stderr, done.stderr
    _no_answers_in_sight(student, hub)
    assert "without encryption" not in (hub / "state/log").read_text(errors="replace")

    for owner, page in [(other, "api/contents"), (lecturer, f"qteach/mark/{NAME}/answers")]:
        address = f"{owner.server}/{page}"
        assert owner.request(address).ok and student.request(address).status == 403, address


def _denied(student, *command):
    done = student.account.run("env", *command)
    assert "Permission denied" in done.stderr, f"{student.name} could run {command}"


def _no_answers_in_sight(student, hub):
    """In all that the student can find of the course, outside their own home."""
    find = ["find", hub.parent, "-path", student.account.home, "-prune", "-o", "-type", "f"]
    found = student.account.run(*find, "-readable", "-print").stdout.splitlines()
    # nbgrader ships examples of its own, with their solutions.
    notebooks = [path for path in found if path.endswith(".ipynb") and "/nbgrader/" not in path]
    assert any("/outbound/" in path for path in notebooks)
    text = run("cat", *notebooks)
    assert "BEGIN SOLUTION" not in text and "BEGIN HIDDEN TESTS" not in text
    strays = [p for p in found if NAME in p and "/outbound/" not in p and "/reading/" not in p]
    assert not strays, strays
