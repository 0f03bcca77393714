"""The general birth-death model, with rates that the user supplies."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qteach.markov.arrays import MAX_STATES, Array, check_states
from qteach.markov.birth_death import BirthDeathChain
from qteach.models.arguments import non_negative, positive, state_count
from qteach.models.counting import CountingModel
from qteach.models.systems import VariableRates

Rates = Callable[[int], float] | Sequence[float] | float

_NEGLIGIBLE = -80.0  # A state e⁸⁰ times rarer than the likeliest one changes no measure.
_CUT_OFF = math.inf  # The slack that marks a chain as ended by us, and not by its rates.
_STRETCH = 12  # States per probe, so that rates with a short period are averaged.


@dataclass(frozen=True, kw_only=True)
class BirthDeath(CountingModel):
    """With n jobs in, one more comes at rate ``birth(n)`` and one leaves at rate ``death(n)``.

    A rate is a function of n, a sequence indexed by n whose last entry repeats, or a constant.
    The death rate of state 0 is ignored. The chain ends at `capacity`, or at the first birth
    rate of 0.

    A function cannot be tried on every n. It is followed until it is constant or the states
    left are negligible, and probed beyond that as far as the limit on states.

    Examples
    --------
    Customers who are put off by a queue make the number Poisson:

    >>> shop = BirthDeath(birth=lambda n: 2 / (n + 1), death=1)
    >>> round(shop.mean_number, 9)
    2.0
    """

    birth: Rates
    death: Rates
    capacity: int | None = None

    def __post_init__(self) -> None:
        self._check(birth=_frozen, death=_frozen)
        if self.capacity is not None:
            self._check(capacity=state_count)
        self.rates(self._listed + 1)  # A function is checked further as it is followed.

    @property
    def _listed(self) -> int:
        return max(len(r) if isinstance(r, tuple) else 1 for r in (self.birth, self.death))

    def _rates_at(self, n: int) -> tuple[float, float]:
        if n == 0:
            return positive("birth in state 0", _look_up(self.birth, 0)), 0.0
        birth = 0.0 if n == self.capacity else _look_up(self.birth, n)
        return (
            non_negative(f"birth in state {n}", birth),
            positive(f"death in state {n}", _look_up(self.death, n)),
        )

    def rates(self, size: int) -> tuple[Array, Array]:
        changing = callable(self.birth) or callable(self.death)
        pairs = []
        for n in range(size if changing else min(size, self._listed + 1)):
            pairs.append(self._rates_at(n))
            if pairs[-1][0] == 0:
                size = n + 1
                break
        if self.capacity is not None:
            size = min(size, self.capacity + 1)
        birth, death = np.array(pairs)[np.minimum(np.arange(size), len(pairs) - 1)].T
        if size - 1 == self.capacity:
            birth[-1] = 0
        return birth, death

    @cached_property
    def _chain(self) -> BirthDeathChain:
        if self.capacity is not None:
            return BirthDeathChain(*self.rates(self.capacity + 1))
        if not (callable(self.birth) or callable(self.death)):
            return BirthDeathChain(*self.rates(self._listed + 1))
        size = max(128, 2 * self._listed)
        while True:
            chain = self._settle(BirthDeathChain(*self.rates(size)))
            if chain:
                return chain
            check_states(size + 1, "BirthDeath with these birth and death rates")
            size = min(2 * size, MAX_STATES)

    def _settle(self, chain: BirthDeathChain) -> BirthDeathChain | None:
        """The chain to solve, if these first states tell enough; None if more are needed."""
        if chain.birth[-1] == 0:
            return chain
        size = len(chain.birth)
        states, far, endless = self._probe(size)
        if not endless:
            return None
        near = np.column_stack([chain.birth, chain.death])[size // 2 :]
        if (near == near[-1]).all() and (far == near[-1]).all():
            return chain
        if len(far) and (far[-1] == far[-1, 0]).all():
            return None  # The rates become constant further on.
        slopes = np.log(far[:, :-1, 0]).mean(axis=1) - np.log(far[:, 1:, 1]).mean(axis=1)
        if len(slopes) and slopes[-1] >= 0:
            return BirthDeathChain(chain.birth, chain.death, slack=0.0)
        # The log weights further out, roughly: each probe's slope holds until the next probe.
        further = chain.log_weights()[-1] + np.cumsum(np.append(0, slopes[:-1] * np.diff(states)))
        if further.max() < _NEGLIGIBLE:
            return BirthDeathChain(np.append(chain.birth[:-1], 0), chain.death, slack=_CUT_OFF)
        if len(further) > 1 and further[-1] - max(further.max(), 0) > _NEGLIGIBLE:
            check_states(math.inf, "BirthDeath with these birth and death rates")
        return None

    def _probe(self, size: int) -> tuple[list[int], Array, bool]:
        """Short stretches of rates from `size` to the limit, and whether the chain goes on."""
        states: list[int] = []
        stretches = []
        endless = True
        for state in np.unique(np.geomspace(size, MAX_STATES, 80).astype(int)).tolist():
            try:
                with np.errstate(over="raise"):
                    stretch = [self._rates_at(state + step) for step in range(_STRETCH + 1)]
            except (ArithmeticError, LookupError, ValueError) as error:
                # The chain may end before this state. If not, following it will say what is wrong.
                # A rate that merely outgrows a float is no sign of either.
                endless = isinstance(error.__context__ or error, OverflowError | FloatingPointError)
                break
            if not all(birth for birth, _ in stretch):
                endless = False
                break
            states.append(state)
            stretches.append(stretch)
        return states, np.array(stretches).reshape(-1, _STRETCH + 1, 2), endless

    @property
    def most_jobs(self) -> int | None:
        return None if self._chain.slack == _CUT_OFF else super().most_jobs

    @property
    def instability(self) -> str | None:
        if self._chain.drift_down > 0:
            return None
        if self._chain.slack is None:
            birth, death = self._chain.birth[-1], self._chain.death[-1]
            return f"in the high states birth {birth:.13g} is not below death {death:.13g}"
        states, far, _ = self._probe(len(self._chain.birth))
        birth, death = far[-1, :-1, 0].mean(), far[-1, 1:, 1].mean()
        return f"around state {states[-1]:,} birth {birth:.6g} is not below death {death:.6g}"

    def system(self) -> VariableRates:
        return VariableRates(rates=self.rates)


def scaled(
    model: BirthDeath, birth_factor: float = 1, death_factor: float = 1, **changes: int
) -> BirthDeath:
    """`model` with all its birth rates, and all its death rates, multiplied by a factor."""

    def times(factor: float, rates: Rates) -> Rates:
        if callable(rates):
            return lambda n: factor * rates(n)
        return tuple(factor * rate for rate in np.atleast_1d(rates))

    birth, death = times(birth_factor, model.birth), times(death_factor, model.death)
    return replace(model, birth=birth, death=death, **changes)


def _frozen(name: str, rates: object) -> object:
    """A function as it is; a sequence as a tuple, which later changes to the list cannot reach."""
    if callable(rates):
        return rates
    if isinstance(rates, np.ndarray):
        rates = rates.tolist()
    if isinstance(rates, str | bytes) or not isinstance(rates, Sequence):
        return positive(name, rates)
    if not rates:
        raise ValueError(f"{name} must hold at least one rate, not {rates!r}.")
    ignored = 1 if name == "death" and len(rates) > 1 else 0
    checked = (non_negative(f"{name} in state {n}", rates[n]) for n in range(ignored, len(rates)))
    return (*[0.0] * ignored, *checked)


def _look_up(rates: Rates, n: int) -> object:
    if callable(rates):
        return rates(n)
    return rates[min(n, len(rates) - 1)] if isinstance(rates, tuple) else rates
