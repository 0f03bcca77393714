"""Hints for the errors that students' code usually ends in.

They go by an error's name and message, which is all that a notebook keeps of it.
"""

import re

from qteach.exercises.mistakes import Mistake

OVERFLOW = Mistake(
    "too large for a float",
    "A factorial, a power or an exponential has outgrown a float. Build each term from the one "
    "before it, add logarithms, or let a distribution of scipy.stats do the sum.",
)
NOT_A_NUMBER = Mistake(
    "not a number",
    "NaN or infinity comes from 0/0, from dividing by zero, from the logarithm or root of a "
    "negative number, or from terms too large for a float. Find the first step that gives it, and "
    "treat that case apart.",
)

# The first pattern that is found in "Name: message" gives the hint.
_BY_PATTERN = {
    r"^OverflowError|^TypeError: loop of ufunc does not support argument 0 of type int": OVERFLOW,
    r"must have different signs|not a bracketing interval": Mistake(
        "a bracket without a root",
        "The root finder needs two ends at which your function has opposite signs, and this "
        "bracket misses the root. Print the function at both ends, and widen the bracket.",
    ),
    r"^UnstableError|[Nn]o steady state": Mistake(
        "no steady state",
        "This asks for the long run of an overloaded system. Check that all rates are in one "
        "unit. In a search, skip the candidates that are not stable.",
    ),
    r"^ZeroDivisionError": Mistake(
        "division by zero",
        "A denominator is zero for an input that the exercise allows, such as two equal rates or "
        "an empty case. Treat that case apart, or use a form without the division.",
    ),
    r"for \^|bitwise_xor": Mistake("^ for a power", "In Python a power is written with **."),
    r"^IndexError": Mistake(
        "an index out of range",
        "Indices start at 0 and are whole numbers, and the states 0 to n take n + 1 places. "
        "Try the smallest input that the exercise allows, and the largest.",
    ),
    r"broadcast|mismatch in its core|not aligned|is (shorter|longer) than|inhomogeneous": Mistake(
        "arrays of different lengths",
        "Two arrays that are combined do not have the same shape. Print their shapes: one often "
        "has a state more than the other.",
    ),
    r"truth value of an? \w+|converted to Python scalars|element with a sequence": Mistake(
        "an array for a number",
        "`if`, `min`, `max` and the functions of `math` want single numbers. For a whole array "
        "use np.where, np.minimum, np.maximum and NumPy's other functions.",
    ),
    r"interpreted as an integer|indices must be integers|^AxisError": Mistake(
        "a float or a number in the wrong place",
        "A count, an index or an axis must be an int, and / always gives a float. Also, NumPy's "
        "min, max and sum take an axis as their second argument, and no second number.",
    ),
    r"multiply sequence by|concatenate list|operand type.*'(list|range)'"
    r"|instances of '(list|range)'|'list' object has no attribute": Mistake(
        "a list for an array",
        "A list does not compute item by item. Turn it into an array with np.array first.",
    ),
    r"NoneType": Mistake(
        "None for a value",
        "Something that is used here is None. A function without `return` gives that, and so do "
        "list.sort and list.append.",
    ),
    r"math domain error|expected a (positive|nonnegative) input|not defined for negative": Mistake(
        "outside a function's domain",
        "This takes the logarithm of zero, or a root or a factorial of a negative number. Check "
        "the first and the last state.",
    ),
    r"[Ss]ingular matrix": Mistake(
        "a singular system",
        "One balance equation follows from the others. Replace one by: the probabilities sum to 1.",
    ),
    r"^RecursionError": Mistake(
        "recursion too deep", "Python stops after some thousand nested calls. Use a loop."
    ),
    r"empty sequence|iterable argument is empty|zero-size array|^StopIteration": Mistake(
        "nothing to choose from",
        "No candidate met the condition. Check the condition and its units, and widen the search.",
    ),
    r"values to unpack|cannot unpack": Mistake(
        "another number of values",
        "The names on the left of = are more or fewer than the values on its right.",
    ),
    r"positional argument|keyword(-only)? argument|values for argument": Mistake(
        "other arguments",
        "A function is called with other arguments than it has. Keep the `def` line as it was "
        "given, and pass a model's arguments by name.",
    ),
    r"object is not callable": Mistake(
        "a number called as a function",
        "Brackets follow something that is no function. Look for a missing *, for brackets after "
        "a model's measure, and for a variable that has taken a function's name.",
    ),
    r"'(method|function|builtin_function_or_method)'": Mistake(
        "a function for its result", "A function is named but not called. Add its brackets."
    ),
    r"^(Value|Type)Error: \w+ must be .*, not ": Mistake(
        "a value that the model refuses",
        "A model is given a value outside its range. Check where your search starts, and that a "
        "count is a whole number.",
    ),
    r"^(NameError|UnboundLocalError)": Mistake(
        "a name without a value",
        "A name is used before it has a value. Check its spelling against the text, that every "
        "branch sets it, and that the notebook runs from top to bottom in a fresh kernel.",
    ),
    r"^(Syntax|Indentation|Tab)Error": Mistake(
        "not Python",
        "Python cannot read this cell, so none of it ran. Look for an open bracket, a missing "
        "colon or * and uneven indentation.",
    ),
}
HINTS = [NOT_A_NUMBER, *_BY_PATTERN.values()]


def hint_for_error(name: str, message: str) -> Mistake | None:
    """What usually lies behind an error, if it is a usual one.

    >>> hint_for_error("ValueError", "f(a) and f(b) must have different signs").name
    'a bracket without a root'
    """
    text = f"{name}: {message}"
    return next((hint for pattern, hint in _BY_PATTERN.items() if re.search(pattern, text)), None)
