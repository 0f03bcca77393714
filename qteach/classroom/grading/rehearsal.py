"""The lecturer's own solution, run once before the class.

Its checks say what is right for their examples. Feedback quotes those sentences, and so never has
to believe a student's run. The run also lets Python cache its bytecode, which a sandbox cannot.
"""

import copy
import json
from dataclasses import dataclass

from nbformat import NotebookNode, v4

from qteach.classroom.intake.template import Template
from qteach.classroom.notebooks import grading, is_test
from qteach.classroom.running.execute import BROKEN, error_of, execute
from qteach.classroom.running.isolation import UNUSABLE
from qteach.classroom.running.process import Setting

CLAIMS = "qteach_claims"
"""In a test cell's metadata: the solution's own sentences that its failure refers to."""

_REPORT = """\
import json, qteach.exercises.ledger
print(json.dumps(sorted(qteach.exercises.ledger.LEDGER.claims)))"""


@dataclass(frozen=True)
class Rehearsal:
    """What the checks claim, and the grade ids of the tests that the solution does not pass."""

    claims: list[str]
    failed: list[str]

    def vouch(self, cells: list[NotebookNode]) -> None:
        """Note in each test cell of a student's run which of the claims it has made.

        A test that cannot use the solution's answer either is at fault itself.
        """
        for cell in filter(is_test, cells):
            _, message = error_of(cell) or ("", "")
            if made := [claim for claim in self.claims if f"{claim}, but " in message]:
                cell.metadata[CLAIMS] = made
            if message.startswith(UNUSABLE) and grading(cell)["grade_id"] in self.failed:
                cell.outputs[-1].update(ename=BROKEN, evalue="It fails for the solution too.")


def rehearse(template: Template, timeout: float) -> Rehearsal:
    """It is the lecturer's code, so it needs no sandbox."""
    cells = [*copy.deepcopy(template.solution.cells), v4.new_code_cell(_REPORT)]
    limit = max(timeout, Setting.timeout)
    *cells, report = execute(
        cells, Setting(timeout=limit, files=template.files, scope=template.scope)
    )
    try:
        claims = json.loads(report.outputs[0]["text"])
    except (LookupError, ValueError):  # The solution used up its time or its output.
        claims = []
    return Rehearsal(claims, [grading(c)["grade_id"] for c in cells if is_test(c) and error_of(c)])
