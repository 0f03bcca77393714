"""What a lecturer can choose about the site, in `course/site/settings.toml`."""

import re
import tomllib
from dataclasses import asdict, dataclass

from qteach.classroom.course import Course, CourseError
from qteach.data.text import decode

_ADDRESS = re.compile(r"https?://[^/\s?#]+(/[^\s?#]*)?(?<!\.html)")


@dataclass(frozen=True)
class Settings:
    """The defaults serve a course that has no such file."""

    title: str = "Queueing for production and construction"
    tagline: str = ""
    address: str = ""
    frames: int = 21
    timeout: int = 300

    @classmethod
    def load(cls, course: Course) -> "Settings":
        file = course.root / "course" / "site" / "settings.toml"
        if not file.is_file():
            return cls()
        try:
            chosen = tomllib.loads(decode(file.read_bytes())[0].removeprefix("\ufeff"))
        except ValueError as error:
            raise CourseError(f"{file} cannot be read: {error}.") from None
        defaults = asdict(cls())
        for name, value in chosen.items():
            if name not in defaults:
                raise CourseError(f"{file} sets {name}, which is none of {', '.join(defaults)}.")
            is_text = isinstance(defaults[name], str)
            if not (isinstance(value, str) if is_text else type(value) is int and value > 0):
                wanted = "text in quotes" if is_text else "a whole number above 0"
                raise CourseError(f"{name} in {file} must be {wanted}, not {value!r}.")
        if (address := chosen.get("address")) and not _ADDRESS.fullmatch(address):
            raise CourseError(
                f"address in {file} must be that of the site's folder, such as "
                f'"https://example.edu/queueing/", not {address!r}.'
            )
        return cls(**chosen)
