"""Loading a library on a slow machine is not a student's endless loop."""

import pytest

from qteach.classroom.running import meter
from tests.classroom.test_load import WORK, error

STOPPED = ("Stopped", "This took more than 0.5 s. Is there an endless loop?")


def with_library(library, source):
    files = {"libraries/slow.py": library.encode()}
    return error(f"import sys; sys.path.append('libraries')\n{source}", timeout=0.5, files=files)


@pytest.mark.parametrize(
    ("library", "source"),
    [
        (WORK.format(1), "def first_use():\n    import slow\nfirst_use()"),
        pytest.param("import time; time.sleep(3)", "import slow", marks=pytest.mark.slow),
    ],
    ids=["computing", "asleep"],
)
def test_a_library_may_take_longer_than_a_cell(library, source):
    assert with_library(library, source) is None


@pytest.mark.slow
def test_so_may_the_names_that_load_at_their_first_use():
    assert (
        error("import qteach as qt, scipy\nqt.plot, qt.read_log, scipy.stats", timeout=0.5) is None
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "source",
    [
        f"import slow\n{WORK.format(1.5)}",
        "while True:\n try: import absent\n except ImportError: 0",
    ],
    ids=["after it", "around it"],
)
def test_the_students_own_time_still_counts(source):
    assert with_library(WORK.format(2), source) == STOPPED


@pytest.mark.slow
def test_the_students_own_file_is_no_library():
    assert error("import mine", timeout=0.5, files={"mine.py": WORK.format(2).encode()}) == STOPPED


@pytest.mark.slow
def test_a_library_that_never_loads_is_stopped_too(monkeypatch):
    monkeypatch.setattr(meter, "_MOST_EXCUSED", 1)
    assert with_library(WORK.format(4), "import slow") == STOPPED
