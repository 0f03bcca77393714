"""`sweep`: a model's measures over many values of its arguments, as a table."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from qteach.models.base import Model, check_model

_MOST_ROWS = 1_000_000


def sweep(model: Model, /, **values: Any) -> pd.DataFrame:
    """A row for each combination of `values`, and a column for each of them and for each measure.

    The last argument changes fastest. A single value holds in every row. The measures are NaN where
    the model is unstable.

    >>> import qteach as qt
    >>> table = sweep(qt.MM1(arrival_rate=1, service_rate=4), arrival_rate=[2, 3, 4])
    >>> table[["arrival_rate", "mean_number"]]
       arrival_rate  mean_number
    0             2          1.0
    1             3          3.0
    2             4          NaN
    """
    check_model(model)
    if not values:
        name = next(iter(model.__dataclass_fields__))
        raise TypeError(f"Say what to sweep, as in sweep(model, {name}=[1, 2, 3]).")
    choices = [_choices(name, given) for name, given in values.items()]
    if (count := math.prod(map(len, choices))) > _MOST_ROWS:
        raise ValueError(f"That makes {count:,} combinations, and the limit is {_MOST_ROWS:,}.")
    rows = []
    for combination in product(*choices):
        changes = dict(zip(values, combination, strict=True))
        variant = replace(model, **changes)
        rows.append(changes | (variant.measures() if variant.is_stable else {}))
    return pd.DataFrame(rows, columns=list(dict.fromkeys([*values, *model.MEASURES])))


def _choices(name: str, given: Any) -> list[Any]:
    if isinstance(given, np.ndarray):
        given = given.tolist()
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not listed:
        raise ValueError(f"{name} must hold at least one value, not {given!r}.")
    return listed
