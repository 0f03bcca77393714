"""Which submissions are listed as the same code."""

import copy
import re
import sys
from pathlib import Path

import pytest
from nbformat import v4

from qteach.classroom.course import Course
from qteach.classroom.grading.copies import Copies, Group
from qteach.classroom.intake.repair import repair
from qteach.classroom.intake.template import Template
from qteach.classroom.notebooks import grading
from tests.assignments import students
from tests.classroom.handing_in import TIME_AVERAGE, cell_of, stripped, work


def groups(template, **notebooks):
    copies = Copies(template)
    for student, notebook in notebooks.items():
        copies.add(student, repair(notebook, template).notebook.cells)
    return copies.groups()


def filled(template, answers):
    notebook = copy.deepcopy(template.released)
    for cell in notebook.cells:
        cell.source = answers.get(grading(cell).get("grade_id"), cell.source)
    return notebook


def renamed(notebook):
    names = {"n": "state", "weights": "w", "site": "fleet", "costs": "table", "m": "size"}
    for cell in notebook.cells:
        if grading(cell).get("solution"):
            cell.source = re.sub(r"(?<![.\w])\w+", lambda m: names.get(m[0], m[0]), cell.source)


def split(notebook):
    cell = cell_of(notebook, "site")
    cell.source, _, rest = cell.source.partition("idle =")
    notebook.cells.insert(notebook.cells.index(cell) + 1, v4.new_code_cell(f"idle ={rest}"))


def changed(*pairs):
    def change(notebook):
        for old, new in pairs:
            cells = [c for c in notebook.cells if grading(c).get("solution") and old in c.source]
            assert cells, old
            for cell in cells:
                cell.source = cell.source.replace(old, new)

    return change


DISGUISES = {
    "a new id": changed(),
    "renamed": renamed,
    "renamed in one function only": changed(
        ("arrivals = p", "seen = p"),
        ("arrivals[excavators:].sum() / arrivals.sum()", "seen[c:].sum() / seen.sum()"),
        ("share_delayed(p, excavators)", "share_delayed(p, c)"),
    ),
    "a keyword renamed": changed(
        ("excavators=1", "c=1"), ("excavators=excavators", "excavators=c"), ("excavators=2", "c=2")
    ),
    "comments and docstrings": changed(("):\n", '):  # Mine.\n    """My own words."""\n\n')),
    "layout": changed(("up / down", "(\n  up/down\n)"), ("    ", "\t")),
    "annotations": changed(("(p, excavators):", "(p: list, excavators: int) -> float:")),
    "prints": changed(
        ("    return queue,", "    print(f'{queue=}')\n    return queue,"),
        ("best_cost = ", "for k in costs:\n    print(k)\n%whos\ncosts\nbest_cost: float = "),
    ),
    "an alias": changed(("def state_p", "import numpy as xp\ndef state_p"), ("np.", "xp.")),
    "split": split,
}


@pytest.mark.parametrize("disguise", DISGUISES)
def test_a_disguise_does_not_hide_a_copy(template, disguise):
    copied = work(template, "s2", TIME_AVERAGE)
    DISGUISES[disguise](copied)
    found = groups(template, a=work(template, "s1", TIME_AVERAGE), b=copied, c=work(template, "s3"))
    assert found == [Group(["a", "b"], is_the_solution=False)]


@pytest.mark.parametrize(
    "slips", [{"up / down": "down / up"}, {"np.minimum": "np.maximum"}, {"output(8)": "output(9)"}]
)
def test_other_code_is_not_the_same(template, slips):
    assert groups(template, a=work(template, "s1"), b=work(template, "s2", slips)) == []


@pytest.mark.parametrize("name", sorted(path.stem for path in students.FOLDER.glob("*.toml")))
def test_independent_solutions_are_not_listed_and_a_copy_of_each_is(pristine_course, name):
    template = Template.load(Course(pristine_course), name)
    one, other = (right["cells"] for right in students.work(Path(name))["right"][:2])
    first_two = dict(list(one.items())[:2])
    copies = Copies(template)
    answers = {"one": one, "other": other, "blank": {}, "began": first_two}
    for student, cells in answers.items():
        copies.add(student, filled(template, cells).cells)
    copies.add("lecturer", template.solution.cells)
    copies.add("partly", filled(template, other | first_two).cells)
    assert copies.groups() == []
    for student, cells in answers.items():
        copies.add(f"{student} again", filled(template, cells).cells)
    listed = [group.students for group in copies.groups()]
    assert listed == [["one", "one again"], ["other", "other again"]]


def test_many_copies_are_one_group_and_the_solution_is_known(template):
    notebooks = {f"s{number}": work(template, f"s{number}") for number in range(12)}
    notebooks["s0"] = stripped(notebooks["s0"])
    assert groups(template, **notebooks) == [Group(list(notebooks), is_the_solution=True)]


@pytest.mark.parametrize(
    "odd",
    ["def broken(:", "x = '\0'", "x = 0x" + "f" * 9000, "x = " + "-" * 9000 + "1", "x = '\\d'"],
    ids=lambda odd: repr(odd[:12]),
)
def test_a_copy_with_an_odd_cell_is_still_found(template, odd):
    one, other = (work(template, name, sharing=f"{odd}  # {name}") for name in "ab")
    assert len(groups(template, a=one, b=other)) == 1


def test_code_too_deep_to_walk_stops_nothing(template):
    deep = work(template, "a", sharing="x = 1" + " + 1" * sys.getrecursionlimit())
    assert groups(template, a=deep, b=work(template, "b")) == []
