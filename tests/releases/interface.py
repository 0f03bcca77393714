"""Prints, as JSON, the interface of whichever qteach it imports: each name and its arguments."""

import inspect
import json
from dataclasses import fields, is_dataclass

import qteach as qt


def arguments(function):
    """Each one's name, whether it may be given by position, and whether it must be given."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return [[p.name, p.kind != p.KEYWORD_ONLY, p.default is p.empty] for p in named]


def members(name, owner):
    for member in dir(owner):
        if not member.startswith("_"):
            value = inspect.getattr_static(owner, member, None)
            yield f"{name}.{member}", arguments(value) if inspect.isfunction(value) else []
    for field in fields(owner) if is_dataclass(owner) else ():
        yield f"{name}.{field.name}", []


def interface():
    for name in qt.__all__:
        value = getattr(qt, name)
        yield name, arguments(value)
        if inspect.isclass(value):
            yield from members(name, value)
    queue = qt.MMc(arrival_rate=1, service_rate=2, servers=2)
    plant = qt.ProductionInventory(arrival_rate=1, production_rate=2, mean_order_size=1)
    run = qt.simulate(queue, 1000, seed=1)
    results = {
        "number": queue.number,
        "wait": queue.wait,
        "deficit": plant.deficit,
        "run": run,
        "path": run.path(0),
        "delivery": qt.delivery(queue, 1),
        "comparison": qt.compare(queue, seed=1),
    }
    for name, result in results.items():
        yield from members(f"a {name}", result)


if __name__ == "__main__":
    print(json.dumps(dict(interface())))
