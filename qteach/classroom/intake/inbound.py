"""One assignment's submissions in the `inbound/` folder of nbgrader's exchange.

A student names such a folder and owns what is in it, before and after handing in. Only its owner
and the time of its last change come from the system, so the name is checked against those.
"""

import os
import re
import stat
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import IO, NoReturn

from nbgrader.utils import parse_utc

from qteach.classroom.course import is_clutter
from qteach.classroom.intake.archive import Entry, tidy
from qteach.classroom.intake.layouts import Attempt, Receipt, Student, folder_name

SECRET = "submission_secret.txt"
"""nbgrader writes it last, and names the submission's feedback after it."""

_NAME = re.compile(r"(?P<student>[^+]+)\+(?P<assignment>[^+]+)\+(?P<when>\d{4}-\d\d-\d\d[^+]*).*")
_TIME_TO_COPY = timedelta(minutes=1)
_LATEST_ATTEMPTS = 10
_MAX_NOTEBOOKS = 50
_MAX_BYTES = 100_000_000


def is_submission(name: str) -> bool:
    """Whether nbgrader's submit would name a folder so."""
    return bool(_NAME.fullmatch(name))


def is_inbound(folder: Path) -> bool:
    return folder.is_dir() and any(map(is_submission, os.listdir(folder)))


@dataclass(frozen=True)
class _Folder:
    path: Path
    status: os.stat_result
    stated: datetime | None
    is_checked: bool

    @property
    def when(self) -> datetime:
        return self.stated or _changed(self.status)


def read_inbound(
    inbound: Path, assignment: str, *, check_owners: bool, warn: Callable[[str], None]
) -> list[Student]:
    """Everyone who handed in `assignment`, with their latest attempts."""
    folders: dict[str, list[_Folder]] = defaultdict(list)
    in_anothers_name: dict[str, list[str]] = defaultdict(list)
    copied, strays = 0, []
    for path in sorted(inbound.iterdir()):
        (name,) = tidy((path.name,))
        named = _NAME.fullmatch(name)
        if not named and not is_clutter(name):
            strays.append(name)
        if not named or named["assignment"] != assignment:
            continue
        try:
            status = path.lstat()
        except FileNotFoundError:  # Its student has just removed it.
            continue
        owner = _user_name(status.st_uid)
        is_own = owner == named["student"]
        if check_owners and not is_own and status.st_uid != os.geteuid():
            in_anothers_name[owner].append(named["student"])
            continue
        is_copy = check_owners and not is_own
        copied += is_copy
        folders[named["student"]].append(_Folder(path, status, _time(named["when"]), not is_copy))
    for owner, names in in_anothers_name.items():
        others = ", ".join(sorted(set(names))[:5])
        warn(f"What the account {owner} handed in under another name is not graded: {others}.")
    if strays:
        warn(f"Passed over, since nbgrader did not put it in {inbound}: {', '.join(strays[:5])}.")
    if copied:
        warn(
            f"You own {copied} of the submissions in {inbound}, as in a copy of the exchange. "
            "So who handed those in, and when, cannot be checked."
        )
    return [_student(name, folders[name]) for name in sorted(folders)]


def _student(name: str, folders: list[_Folder]) -> Student:
    student = Student(folder_name(name), receipt=Receipt())
    for folder in sorted(folders, key=lambda folder: folder.when)[-_LATEST_ATTEMPTS:]:
        flags: tuple[str, ...] = ()
        try:
            files = _files(folder)
            secret = _secret(folder, files)
            entries = _notebooks(folder, files)
            flags = _doubts_of_time(folder, [folder.status, *files.values()])
            stems = [n.removesuffix(".ipynb") for n in files if n != SECRET and n.isprintable()]
            student.receipt = Receipt(secret, stems)
        except OSError as error:
            reason = error.strerror or str(error)
            entries = [Entry(tidy((folder.path.name,)), 0, partial(_refuse, reason))]
        attempt = Attempt(folder.when.timestamp(), folder.when, flags=flags)
        student.attempts[attempt] += entries
    return student


def _files(folder: _Folder) -> dict[str, os.stat_result]:
    """The notebooks and the secret. A link could lead to a solution, so none is followed."""
    if not stat.S_ISDIR(folder.status.st_mode):
        raise OSError("it is not a folder")
    names = [n for n in sorted(os.listdir(folder.path)) if n.endswith(".ipynb") or n == SECRET]
    if len(names) > _MAX_NOTEBOOKS + 1:
        raise OSError(f"it has more than the limit of {_MAX_NOTEBOOKS} notebooks")
    files = {name: (folder.path / name).lstat() for name in names}
    for status in files.values():
        if not stat.S_ISREG(status.st_mode) or status.st_uid != folder.status.st_uid:
            raise OSError("it holds a link, or something else that is not the student's own file")
    if sum(status.st_size for status in files.values()) > _MAX_BYTES:
        raise OSError(f"its notebooks are over the limit of {_MAX_BYTES // 10**6} MB")
    return files


def _secret(folder: _Folder, files: dict[str, os.stat_result]) -> str:
    if SECRET in files:
        with _open(folder.path / SECRET, files[SECRET]) as file:
            if (secret := file.read(1000)).isalnum():
                return secret.decode()
    raise OSError("it was not copied to its end")


def _notebooks(folder: _Folder, files: dict[str, os.stat_result]) -> list[Entry]:
    entries = [
        Entry(tidy((folder.path.name, name)), s.st_size, partial(_open, folder.path / name, s))
        for name, s in files.items()
        if name != SECRET
    ]
    if not entries:
        raise OSError("it holds no notebook")
    return entries


def _open(path: Path, listed: os.stat_result) -> IO[bytes]:
    """The very file that was listed: a class takes minutes, in which a student can swap it."""
    file = os.fdopen(os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK), "rb")
    opened = os.fstat(file.fileno())
    if not os.path.samestat(opened, listed) or opened.st_ctime_ns != listed.st_ctime_ns:
        file.close()
        raise OSError("it was changed during grading")
    return file


def _refuse(reason: str) -> NoReturn:
    raise OSError(reason)


def _doubts_of_time(folder: _Folder, statuses: list[os.stat_result]) -> tuple[str, ...]:
    changed = max(map(_changed, statuses))
    if folder.stated is None:
        return (f"Its name holds no time, so its last change counts: {_shown(folder.when)}.",)
    if folder.is_checked and abs(changed - folder.stated) > _TIME_TO_COPY:
        return (
            f"It counts as handed in at {_shown(folder.stated)}, as its name says, but it was "
            f"last changed at {_shown(changed)}.",
        )
    return ()


def _changed(status: os.stat_result) -> datetime:
    """Unlike the time of modification, a file's owner cannot set this one back."""
    return datetime.fromtimestamp(status.st_ctime, UTC)


def _time(text: str) -> datetime | None:
    try:
        when: datetime = parse_utc(text)
    except (ValueError, OverflowError):
        return None
    return when.replace(tzinfo=UTC) if when.year > 1970 else None


def _shown(when: datetime) -> str:
    return f"{when:%Y-%m-%d %H:%M} UTC"


def _user_name(uid: int) -> str:
    import pwd  # Windows has none.

    try:
        return pwd.getpwuid(uid).pw_name
    except KeyError:
        return f"number {uid}"
