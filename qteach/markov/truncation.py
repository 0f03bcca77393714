"""Where to cut off a birth-death chain whose rates are any functions of the state.

The rates are followed state by state, and probed in short stretches from there to the limit on
states. A verdict on the tail needs the followed states and every probe to agree.
"""

import math
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from qteach.markov.arrays import MAX_STATES, Array, check_states
from qteach.markov.birth_death import log_weights

RatesOf = Callable[[range], tuple[Array, Array]]
"""The birth and death rates of these states, or of fewer if the chain ends among them."""

_NEGLIGIBLE = -80.0  # A state e⁸⁰ times rarer than the likeliest one changes no measure.
_PROBES = 80


class Tail(Enum):
    """What lies past the last state that is kept."""

    NONE = auto()
    CONSTANT_RATES = auto()
    NEGLIGIBLE = auto()
    RISING = auto()


class Truncation(NamedTuple):
    """The rates of the states that are kept."""

    birth: Array
    death: Array
    tail: Tail

    @property
    def lowest(self) -> int:
        """The last state without deaths. Once there, the chain never goes lower."""
        return int(np.flatnonzero(self.death == 0)[-1])

    @property
    def ratios(self) -> Array:
        """λₙ / μₙ₊₁ from `lowest` on."""
        return np.asarray(self.birth[self.lowest : -1] / self.death[self.lowest + 1 :])


class Probes(NamedTuple):
    """A row of rates for each stretch, and the number of states that it stands for."""

    birth: Array
    death: Array
    spans: Array


def truncate(rates: RatesOf, size: int) -> Truncation:
    """Double the number of states, from `size` on, until the tail is known."""
    while True:
        chain = Truncation(*rates(range(size)), Tail.NONE)
        if len(chain.birth) < size:
            return chain
        probes = probe(rates, size)
        tail = _judge(chain, probes) if probes else None
        if tail:
            return chain._replace(tail=tail)
        check_states(size + 1, "A chain with these birth and death rates")
        size = min(2 * size, MAX_STATES)


def probe(rates: RatesOf, first: int) -> Probes | None:
    """Stretches from state `first` to the limit; None if the chain may end on the way."""
    length = 1 + 12 * (1 + first // (12 * _PROBES))  # Longer ones average out longer cycles.
    states = np.unique(np.geomspace(first, max(first, MAX_STATES), _PROBES).astype(int))
    stretches: list[tuple[Array, Array]] = []
    for state in states.tolist():
        try:
            with np.errstate(over="raise"):
                stretch = rates(range(state, state + length))
        except (ArithmeticError, LookupError, ValueError) as error:
            if stretches and isinstance(
                error.__context__ or error, OverflowError | FloatingPointError
            ):
                break  # A rate that outgrows a float is no sign of an end.
            return None  # If the chain does not end first, following it will say what is wrong.
        if len(stretch[0]) < length or not stretch[0].all():
            return None
        stretches.append(stretch)
    birth, death = np.transpose(stretches, (1, 0, 2))
    return Probes(birth, death, np.diff(states, append=states[-1])[: len(birth)].astype(float))


def _judge(chain: Truncation, far: Probes) -> Tail | None:
    """What the tail is; None if more states are needed to tell."""
    half = len(chain.birth) // 2
    if _constant(chain.birth[half:], far.birth) and _constant(chain.death[half:], far.death):
        return Tail.CONSTANT_RATES
    near_slope = _slope(chain.birth[half:], chain.death[half:])
    slopes = _slope(far.birth, far.death)
    if near_slope >= 0 and (slopes >= 0).all():
        return Tail.RISING
    if (slopes < 0).all():
        log_weight = log_weights(chain.ratios)[-1]
        if log_weight < _NEGLIGIBLE:
            return Tail.NEGLIGIBLE
        turns_constant = _constant(far.birth[-1]) and _constant(far.death[-1])
        if log_weight + slopes @ far.spans > _NEGLIGIBLE and not turns_constant:
            check_states(math.inf, "A tail as heavy as that of these birth and death rates")
    return None


def _slope(birth: Array, death: Array) -> Array:
    """By how much the log of a state's weight grows per state, on average along the last axis."""
    # A window that fades at both ends, so that a cycle which is cut short there hardly counts.
    window = np.hanning(birth.shape[-1] + 1)[1:-1]
    with np.errstate(divide="ignore"):
        steps = np.log(birth[..., :-1]) - np.log(death[..., 1:])
    return np.asarray(steps @ window / window.sum())


def _constant(*rates: Array) -> bool:
    return all((each == rates[0][0]).all() for each in rates)
