"""The whole website builds, and every page and deck passes the checks in Chromium.

Give it a folder to check a site that is already built.
"""

import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from qteach.classroom.course import Course, CourseError  # noqa: E402
from qteach.publishing.site.build import build_site  # noqa: E402
from tests.browser.jupyter import browsing  # noqa: E402
from tests.browser.site_checks import all_faults, pages_of  # noqa: E402


def check(site: Path) -> str | None:
    with browsing() as page:
        faults = list(all_faults(page.context.browser, site, ROOT))
    print(f"{len(pages_of(site))} pages and decks checked at two widths: {len(faults)} faults")
    return "\n".join(faults) or None


if __name__ == "__main__":
    if sys.argv[1:]:
        sys.exit(check(Path(sys.argv[1]).resolve()))
    with tempfile.TemporaryDirectory() as scratch:
        try:
            front_page = build_site(Course(ROOT), Path(scratch, "site"), jobs=None, report=print)
        except CourseError as error:
            sys.exit(str(error))
        sys.exit(check(front_page.parent))
