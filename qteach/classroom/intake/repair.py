"""From whatever a student's editor left to a notebook with the assignment's own structure.

The result has every cell of the assignment once, in order, with the hidden tests. Everything that
the student typed is in it too.
"""

import copy
import re
from collections import defaultdict
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from nbformat import NotebookNode, v4

from qteach.classroom.generate import is_untouched
from qteach.classroom.intake.template import Template, defined_names, squeezed
from qteach.classroom.notebooks import grading, is_site_note, is_test
from qteach.classroom.outline import is_blank, outline, student_id
from qteach.classroom.term import term_in


@dataclass
class Repaired:
    """`notes` say what was mended. `flags` say what a person should look at."""

    notebook: NotebookNode
    notes: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)


def repair(submitted: NotebookNode, template: Template) -> Repaired:
    """Never changes `submitted`."""
    cells = [cell for cell in submitted.cells if cell.source.strip() or grading(cell)]
    cells = [cell for cell in cells if not is_site_note(cell)]
    slots = _recognise(cells, template)
    copies: dict[int, list[NotebookNode]] = defaultdict(list)
    added: dict[int, list[NotebookNode]] = defaultdict(list)  # By the slot that they follow.
    anchor = -1
    for cell, slot in zip(cells, slots, strict=True):
        anchor = anchor if slot is None else slot
        (added if slot is None else copies)[anchor].append(cell)

    result = Repaired(v4.new_notebook(metadata=copy.deepcopy(template.complete.metadata)))
    known = [slot for slot in slots if slot is not None]
    if known != sorted(known) and len(known) == len(set(known)):
        result.notes.append("The cells were put back in the assignment's order.")
    graded_slots = (slot for slot in known if grading(template.complete.cells[slot]))
    if any(not any(map(grading, copies[slot])) for slot in graded_slots):
        result.notes.append("Cells without their metadata were recognised by their ids or content.")
    _update_wording(submitted, template, copies)
    _find_written_answers(template, copies, added, result)
    _run_early(cells, slots, template, added)

    mended = [_own(cell) for cell in added[-1]]
    for slot, original in enumerate(template.complete.cells):
        mended += _mend(
            copy.deepcopy(original), template.released.cells[slot], copies[slot], result
        )
        mended += [_own(cell) for cell in added[slot]]
    taken = {cell.id for cell in template.complete.cells}
    for number, cell in enumerate(mended):
        if cell.metadata.get("qteach_added"):
            cell.id = f"added-{number}" + "x" * (f"added-{number}" in taken)
    result.notebook.cells = mended
    if (
        student_id(template.solution.cells) == ""
        and any("STUDENT_ID" in c.source for c in template.solution.cells)
        and not student_id(mended)
    ):
        result.flags.append("STUDENT_ID is left blank, so the practice numbers were used.")
    return result


def _recognise(cells: list[NotebookNode], template: Template) -> list[int | None]:
    """Which of the assignment's cells each is: by grade id, cell id, text, or what it defines."""
    originals = template.released.cells
    by_grade_id = {grading(c)["grade_id"]: i for i, c in enumerate(originals) if grading(c)}
    by_id = {cell.id: slot for slot, cell in enumerate(originals)}
    by_text = defaultdict(list)
    for version in (template.released, template.complete):
        for position, cell in enumerate(version.cells):
            by_text[squeezed(cell.source)].append(position)
    slots: list[int | None] = []
    answered, last = set(), -1
    for cell in cells:
        slot = by_grade_id.get(grading(cell).get("grade_id"), by_id.get(cell.get("id")))
        if slot is not None and not is_blank(cell.source, originals[slot].source):
            answered.add(slot)
        elif slot is None and (alike := by_text[squeezed(cell.source)]):
            slot = min(
                alike, key=lambda position: (position <= last, position)
            )  # Stubs look alike.
        slots.append(slot)
        last = last if slot is None else slot
    for index, cell in enumerate(cells):
        if slots[index] is None and cell.cell_type == "code":
            slot = _by_content(cell.source, template)
            # A sound notebook runs as it stands, so a second cell for an answer is not moved.
            slots[index] = None if slot in answered else slot
    return slots


def _by_content(source: str, template: Template) -> int | None:
    names, originals = defined_names(source), template.released.cells
    for slot, original in enumerate(originals):
        if "STUDENT_ID" in names & defined_names(original.source):
            return slot
    for slot, asked in template.asked_names.items():
        if asked & names:
            return slot
    for slot, original in enumerate(originals):
        alike = SequenceMatcher(None, source[:5000], original.source)
        if grading(original).get("locked") and alike.quick_ratio() > 0.8 and alike.ratio() > 0.8:
            return slot
    return None


def _update_wording(
    submitted: NotebookNode, template: Template, copies: dict[int, list[NotebookNode]]
) -> None:
    """Text and checks that the lecturer has changed since the handout are not the student's.

    With its answers blanked, such a notebook still has the fingerprint that it was released with.
    """
    cells = template.released.cells
    theirs = {
        slot: copies[slot][0]
        for slot, cell in enumerate(cells)
        if copies[slot]
        and not grading(cell).get("solution")
        and (cell.cell_type != "code" or is_test(cell))
    }
    blanked = [theirs.get(slot, cell) for slot, cell in enumerate(cells)]
    if is_untouched(NotebookNode(metadata=submitted.metadata, cells=blanked)):
        for slot in theirs:
            copies[slot][0] = cells[slot]


def _find_written_answers(
    template: Template,
    copies: dict[int, list[NotebookNode]],
    added: dict[int, list[NotebookNode]],
    result: Repaired,
) -> None:
    """Text just above or below a blank written answer is that answer."""
    originals = template.released.cells
    for exercise in outline(originals):
        slot = exercise.answer
        stub = originals[slot].source
        if not exercise.written or not all(is_blank(cell.source, stub) for cell in copies[slot]):
            continue
        for place in (slot - 1, slot):
            copies[slot] += [cell for cell in added[place] if cell.cell_type != "code"]
            added[place] = [cell for cell in added[place] if cell.cell_type == "code"]
        if all(is_blank(cell.source, stub) for cell in copies[slot]):
            question = originals[slot - 1].source
            stray = any(cell.cell_type != "code" for cells in added.values() for cell in cells)
            if stray or any(squeezed(c.source) != squeezed(question) for c in copies[slot - 1]):
                result.flags.append(
                    f"'{exercise.title}' is blank, but may be answered in another cell."
                )


def _run_early(
    cells: list[NotebookNode],
    slots: list[int | None],
    template: Template,
    added: dict[int, list[NotebookNode]],
) -> None:
    """Code that the student put above an earlier answer also runs there, as that may need it."""
    above: list[tuple[int, NotebookNode]] = []  # With the slot at or after which it would run.
    place = -1
    for cell, slot in zip(cells, slots, strict=True):
        place = place if slot is None else slot
        is_answer = slot is not None and grading(template.released.cells[slot]).get("solution")
        if cell.cell_type != "code" or not (slot is None or is_answer):
            continue
        if is_answer:
            added[place - 1] += [early for its_place, early in above if its_place > place]
            above = [(its_place, early) for its_place, early in above if its_place <= place]
        if not is_blank(cell.source):
            above.append((place, cell))


def _mend(
    original: NotebookNode, released: NotebookNode, copies: list[NotebookNode], result: Repaired
) -> list[NotebookNode]:
    """The cell for one slot, and any others that its copies leave over."""
    about, name = grading(original), grading(original).get("grade_id", original.id)
    unchanged = {squeezed(released.source), squeezed(original.source), ""}
    edits = list({c.source: c for c in copies if squeezed(c.source) not in unchanged}.values())
    answers = [cell for cell in edits if not is_blank(cell.source, released.source)]
    answered_beside = len(copies) == 2 and len(answers) == 1 and not all(map(grading, copies))
    if about and len(copies) > 1 and not answered_beside:
        result.notes.append(f"The cell '{name}' was there {len(copies)} times.")
    if about and not copies:
        result.notes.append(f"The cell '{name}' was missing, and was restored.")
    if about and not about.get("solution"):
        return _restore(original, edits, result)
    if not answers:
        return [original]
    if original.cell_type != "code" and not about:
        return [original, *map(_own, answers)]
    if original.cell_type != "code":
        original.source = as_text("\n\n".join(cell.source for cell in answers))
        if pictures := {k: v for cell in answers for k, v in _pictures(cell).items()}:
            original.attachments = pictures
        return [original]
    original.source = answers[0].source
    return [original, *(_own(v4.new_code_cell(cell.source)) for cell in answers[1:])]


def _restore(
    original: NotebookNode, edits: list[NotebookNode], result: Repaired
) -> list[NotebookNode]:
    """A locked cell. What was typed into it is kept, and of that only imports are run."""
    kept = []
    for cell in edits:
        result.notes.append(
            f"The locked cell '{grading(original)['grade_id']}' differed, and was restored."
        )
        if term_in(cell.source) not in (None, term_in(original.source)):
            result.flags.append(
                "This notebook was released for another term, so its numbers differ."
            )
        given = set(original.source.splitlines())
        lines = [line for line in cell.source.splitlines() if line not in given and line.strip()]
        if is_test(original) and defined_names("\n".join(lines)):
            result.flags.append(
                f"Code in the test cell '{grading(original)['grade_id']}' was not run."
            )
        imports = [line for line in lines if re.match(r"(from \S+ )?import [\w., *]+(#.*)?$", line)]
        kept += [_own(v4.new_code_cell("\n".join(imports)))] * bool(imports)
        kept += [_own(v4.new_raw_cell("\n".join(lines)))] * (lines != imports)
    return [*kept, original]


def _own(cell: NotebookNode) -> NotebookNode:
    """A clean copy of a cell that is the student's own."""
    own: NotebookNode
    if cell.cell_type == "code":
        own = v4.new_code_cell(cell.source)
    elif cell.cell_type == "markdown":
        own = v4.new_markdown_cell(as_text(cell.source))
        if pictures := _pictures(cell):
            own.attachments = pictures
    else:
        own = v4.new_raw_cell(as_text(cell.source))
    own.metadata["qteach_added"] = True
    return own


def as_text(markdown: str) -> str:
    """Formgrader runs the HTML in a text cell. A space after < opens no tag, and hurts no sum."""
    return re.sub(r"<(?=[A-Za-z/!?])", "< ", markdown)


def _pictures(cell: NotebookNode) -> dict[str, dict[str, str]]:
    attachments = cell.get("attachments")
    return {
        name: {kind: data}
        for name, bundle in (attachments.items() if isinstance(attachments, dict) else ())
        for kind, data in (bundle.items() if isinstance(bundle, dict) else ())
        if kind in ("image/png", "image/jpeg") and re.fullmatch(r"[A-Za-z0-9+/=\s]+", str(data))
    }
