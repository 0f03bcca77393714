"""The four checks. Two are visible and give nothing away; two are hidden and decide the marks.

They return nothing and let no warning through, because nbgrader reads a number at the end of a
test cell as partial credit, and anything on stderr as a failure.
"""

from qteach.exercises.decide import check_number, check_range
from qteach.exercises.feedback import Unanswered
from qteach.exercises.implement import check_example, check_function

__all__ = ["Unanswered", "check_example", "check_function", "check_number", "check_range"]
