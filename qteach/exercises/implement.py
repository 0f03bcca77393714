"""The two checks of an *implement* exercise, whose answer is a function."""

import copy
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from qteach.exercises import errors, slips
from qteach.exercises.calling import (
    Case,
    Function,
    attempt,
    claim,
    in_silence,
    name_of,
    no_warnings,
    outcome,
)
from qteach.exercises.comparison import matches, plain
from qteach.exercises.diagnosis import general_hint, known_mistake, slip_with_arguments, symptom
from qteach.exercises.feedback import Unanswered, WrongAnswer
from qteach.exercises.ledger import FOLLOWS, LEDGER
from qteach.exercises.mistakes import EARLIER_ANSWER, MINUTES_FOR_HOURS, Mistake

# One case with simple numbers fits the other slips too easily, and it shows them by itself.
_NOT_BY_CHANCE = [
    *errors.HINTS,
    MINUTES_FOR_HOURS,
    slips.PERCENT,
    slips.SWAPPED,
    slips.NOT_NORMALISED,
]


def check_example(
    function: Function,
    arguments: Case,
    expected: Any,
    *,
    rel: float = 1e-4,
    margin: float = 1e-9,
    library: bool = False,
) -> None:
    """Visible check: one worked case, shown in full if it fails.

    qteach's solvers are off during the call, unless `library` is true.

    >>> check_example(lambda rate: 1 / rate, (4,), 0.25)
    ✓ The worked case is right. Hidden tests will try other inputs.
    """
    if LEDGER.is_carried(name_of(function)):
        return
    right, wanted = claim(function, arguments, expected), plain(expected)
    LEDGER.claims.add(right)
    with no_warnings():
        result = attempt(function, arguments, wanted, library=library)
    if not matches(result, wanted, rel, margin):
        advice = " Is a `return` missing?" if result is None else ""
        hint = None if advice else general_hint([result], [wanted], margin)
        if hint not in _NOT_BY_CHANCE:
            hint = None
        cause = result if isinstance(result, BaseException) else None
        raise WrongAnswer(f"{right}, {outcome(result)}.{advice}", hint) from cause
    print("✓ The worked case is right. Hidden tests will try other inputs.")


def check_function(
    function: Function,
    cases: Sequence[Case],
    right: Function,
    mistakes: Mapping[Mistake, Function] | None = None,
    *,
    about: str = "other inputs",
    examples: Sequence[Case] = (),
    follows: Mapping[Mistake | str, Function] | None = None,
    rel: float = 1e-4,
    margin: float = 1e-12,
    library: bool = False,
) -> None:
    """Hidden test: `function` must agree with `right` on all `cases`, but for rounding.

    A function that agrees with one of the `mistakes` instead gets that hint. The message says only
    `about`, and never an input or a value, whatever the function prints or raises. `examples` are
    small inputs that carry no marks, of which a student is shown one that goes wrong.

    `follows` maps an earlier mistake, or the name of an earlier answer, to the function that
    follows from it. That one earns the marks too, once the earlier slip has been charged.
    """
    name, follows = name_of(function), follows or {}
    with in_silence():
        expected = [plain(right(*copy.deepcopy(case))) for case in cases]
        samples = [(case, plain(right(*copy.deepcopy(case)))) for case in examples]
        LEDGER.claims.update(claim(function, *sample) for sample in samples)

        def results_of(candidate: Function, library: bool = True) -> list[Any]:
            pairs = zip(cases, expected, strict=True)
            return [attempt(candidate, *pair, library=library) for pair in pairs]

        results = results_of(function, library)
        if matches(results, expected, rel, margin):
            return LEDGER.record(name=name, about=about, passed=True)
        followed = {}
        for cause, other in follows.items():
            with suppress(Unanswered):  # It builds on a function that is not written yet.
                followed[cause] = results_of(other)
        causes = [c for c, theirs in followed.items() if matches(results, theirs, rel, margin)]
        if not any(LEDGER.excuses(cause, name) for cause in causes):
            mistaken = {m: results_of(wrong) for m, wrong in (mistakes or {}).items()}
            mistaken |= {m: theirs for m, theirs in followed.items() if isinstance(m, Mistake)}
            known = known_mistake(results, expected, mistaken, rel, margin)
            hint = known or general_hint(results, expected, margin)
            hint = hint or slip_with_arguments(function, cases, results, expected)
            LEDGER.record(name=name, about=about, passed=False, mistake=hint)
            # A hidden case is the last resort. Only a self-learner is ever shown one.
            samples += sorted(zip(cases, expected, strict=True), key=lambda each: len(str(each)))
            is_told = known or hint in slips.SAYS_IT_ALL
            raise WrongAnswer(
                f"Not right for {about}. {symptom(results, expected)}".strip(),
                EARLIER_ANSWER if causes and not known else hint,
                "" if is_told else _example(function, samples, rel, margin, library),
            )
    LEDGER.record(name=name, about=about, passed=True, carried=True)
    print(f"✓ {name} {FOLLOWS}.")


def _example(
    function: Function, samples: list[tuple[Case, Any]], rel: float, margin: float, library: bool
) -> str:
    for case, expected in samples:
        result = attempt(function, case, expected, library=library)
        if not matches(result, expected, rel, margin):
            return f"For example, {claim(function, case, expected)}, {outcome(result)}."
    return ""
