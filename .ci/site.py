"""Every page and deck of the built site in DIR passes the checks: `python .ci/site.py DIR`."""

import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))

from tests.browser.jupyter import browsing  # noqa: E402
from tests.browser.site_checks import all_faults, pages_of  # noqa: E402


def check(site: Path) -> str | None:
    with browsing() as page:
        faults = list(all_faults(page.context.browser, site, ROOT))
    print(f"{len(pages_of(site))} pages and decks checked at two widths: {len(faults)} faults")
    return "\n".join(faults) or None


if __name__ == "__main__":
    sys.exit(check(Path(sys.argv[1]).resolve()) if len(sys.argv) == 2 else __doc__)
