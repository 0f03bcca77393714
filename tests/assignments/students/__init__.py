"""Made-up students' work, written by models, in part without sight of the tests.

A file has whole `right` solutions, and `wrong` ones that each `change` a piece of one cell of the
first. `hint` names the hint that such a slip must get, and `loses` the marks that it may cost.
"""

import tomllib
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parent
STUDENT = "s1234567"


@cache
def work(path, folder=FOLDER):
    return tomllib.loads((folder / f"{path.stem}.toml").read_text("utf-8"))


def with_slip(path, wrong):
    """The code of each answer cell."""
    answers = work(path)["right"][0]["cells"]
    old, new = wrong["change"]
    assert answers[wrong["cell"]].count(old) == 1, wrong
    return answers | {wrong["cell"]: answers[wrong["cell"]].replace(old, new)}
