"""What an assignment imports: each student's numbers, the checks, and the hints.

No answer is kept here. The right and the mistaken values live in the hidden tests.
"""

from qteach.exercises import mistakes
from qteach.exercises.checks import check_example, check_function, check_number, check_range
from qteach.exercises.feedback import WrongAnswer
from qteach.exercises.mistakes import Mistake
from qteach.exercises.numbers import OwnNumbers, own_numbers

__all__ = [
    "Mistake",
    "OwnNumbers",
    "WrongAnswer",
    "check_example",
    "check_function",
    "check_number",
    "check_range",
    "mistakes",
    "own_numbers",
]
