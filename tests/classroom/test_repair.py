import copy

import nbformat
from hypothesis import given, settings
from hypothesis import strategies as st
from nbformat import v4

from qteach.classroom.intake.repair import repair
from qteach.classroom.notebooks import grading
from qteach.classroom.term import with_term
from tests.classroom.handing_in import cell_of, stripped, work


@settings(max_examples=150)
@given(random=st.randoms(use_true_random=False), harm=st.floats(0, 0.6))
def test_no_damage_crashes_the_repair_or_loses_an_answer(template, random, harm):
    notebook, cells = work(template, "s1", before={"site": "helper = 1"}), []
    for cell in notebook.cells:
        for _ in range(random.choice([0, 2]) if random.random() < harm else 1):
            cells.append(copy.deepcopy(cell))
            if random.random() < harm:
                cells[-1].metadata = {}
            if random.random() < harm:
                del cells[-1]["id"]
    if random.random() < 2 * harm:
        random.shuffle(cells)
    damaged = copy.deepcopy(notebook)
    damaged.cells = cells
    repaired = repair(damaged, template)

    nbformat.validate(repaired.notebook)
    mended = repaired.notebook.cells
    assert [grading(c) for c in mended if grading(c)] == [
        grading(c) for c in template.complete.cells if grading(c)
    ]
    handed_in = {cell.source for cell in cells}
    for position, original in enumerate(template.complete.cells):
        answer = cell_of(notebook, original.id).source
        if grading(original).get("locked"):
            assert cell_of(repaired.notebook, original.id).source == original.source, position
        elif original.cell_type == "code" and answer in handed_in:
            assert cell_of(repaired.notebook, original.id).source == answer
        elif grading(original) and answer in handed_in:
            in_place = answer in cell_of(repaired.notebook, original.id).source
            assert in_place or (answer in [c.source for c in mended] and repaired.flags)
    assert ("helper = 1" in handed_in) == ("helper = 1" in [cell.source for cell in mended])


def test_a_sound_notebook_gets_no_note(template):
    repaired = repair(work(template, "s1", before={"site": "helper = 1"}), template)
    assert (repaired.notes, repaired.flags) == ([], [])


def test_an_answer_in_a_new_cell_under_the_stub_needs_no_note(template):
    notebook = work(
        template,
        "s1",
        sharing="raise NotImplementedError()",
        before={"sharing-gain": "sharing_gain = 9"},
    )
    repaired = repair(notebook, template)
    assert (cell_of(repaired.notebook, "sharing").source, repaired.notes) == (
        "sharing_gain = 9",
        [],
    )


def test_a_written_answer_in_a_cell_of_its_own_is_found(template):
    notebook = work(template, "s1", explain="YOUR ANSWER HERE")
    notebook.cells.append(v4.new_markdown_cell("Bunching."))
    assert cell_of(repair(notebook, template).notebook, "explain").source == "Bunching."


def test_a_written_answer_typed_into_the_question_is_flagged(template):
    notebook = work(template, "s1", explain="", explain_text="{right}\n\nBunching.")
    assert "may be answered in another cell" in repair(notebook, template).flags[0]


def test_an_answer_typed_into_a_test_cell_is_kept_and_flagged(template):
    repaired = repair(
        work(template, "s1", sharing="", sharing_gain="sharing_gain = 9\n{right}"), template
    )
    assert "sharing_gain = 9" in [c.source for c in repaired.notebook.cells if c.cell_type == "raw"]
    assert repaired.flags == ["Code in the test cell 'sharing-gain' was not run."]


def test_last_years_numbers_are_replaced_even_without_metadata(template):
    notebook = work(template, "s1")
    cell_of(notebook, "setup").source = with_term(cell_of(notebook, "setup").source, "last year")
    repaired = repair(stripped(notebook), template)
    assert not any(
        "last year" in c.source for c in repaired.notebook.cells if c.cell_type == "code"
    )
    assert "another term" in repaired.flags[0]


def test_html_in_a_text_cell_opens_no_tag_in_formgrader(template):
    repaired = repair(work(template, "s1", explain="<script>x</script> $a<b$"), template)
    assert cell_of(repaired.notebook, "explain").source == "< script>x< /script> $a< b$"
