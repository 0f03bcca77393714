"""In Chromium, a student uses the live copy of the built site in DIR: `python .ci/live.py DIR`.

The site must have been built with --pyodide. Further arguments choose among `first`, `assignment`,
`numbers` and the lectures' names. `first` alone gives the size and the time of a first visit.
"""

import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path[0] = str(ROOT)

from tests.browser import live, live_checks  # noqa: E402
from tests.browser.jupyter import browsing  # noqa: E402
from tests.browser.site_checks import served  # noqa: E402

ROUNDS = {
    "first": live_checks.first_slider,
    "assignment": live_checks.assignment_to_marks,
    "numbers": live_checks.own_numbers,
}


def check(site: Path, name: str) -> bool:
    began, sent = time.perf_counter(), []
    round = ROUNDS.get(name) or partial(live_checks.lecture, name)
    try:
        with (
            tempfile.TemporaryDirectory() as scratch,
            served(site, sent) as root,
            browsing() as browser,
            live.student(browser.context.browser, root) as page,
        ):
            news = round(live_checks.Visit(page, root, site, Path(scratch), sent))
    except Exception as error:
        print(f"{name} FAILED: {type(error).__name__}: {error}", flush=True)
        return False
    print(f"{name}: {news} ({time.perf_counter() - began:.0f} s)", flush=True)
    return True


if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit(__doc__)
    lectures = sorted(path.stem for path in ROOT.glob("lectures/*.ipynb"))
    with ProcessPoolExecutor(2) as pool:
        site = Path(sys.argv[1]).resolve()
        sys.exit(not all([*pool.map(partial(check, site), sys.argv[2:] or [*ROUNDS, *lectures])]))
