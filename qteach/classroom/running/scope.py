"""Which names a test takes from the student, as the lecturer's solution shows them."""

import ast
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from IPython.core.inputtransformer2 import TransformerManager

IMPORTS = (ast.Import, ast.ImportFrom)
DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


@dataclass(frozen=True)
class Scope:
    """Without a solution, both are empty."""

    answers: tuple[str, ...] = ()
    """What the solution assigns or defines in the cells that a student may edit."""
    imports: tuple[str, ...] = ()
    """Its import statements in those cells. A test may lean on them, though a student need not."""

    @classmethod
    def of(cls, editable: Iterable[str]) -> "Scope":
        """From the sources of those cells in the solution."""
        code = [statement for source in editable for statement in statements(source)]
        imports = [each for each in code if isinstance(each, IMPORTS)]
        answers = {name for each in code if each not in imports for name in bound_names(each)}
        return cls(tuple(sorted(answers)), tuple(map(ast.unparse, imports)))


def parse(source: str) -> list[ast.stmt]:
    """A cell's statements, with its magics turned into Python."""
    return ast.parse(TransformerManager().transform_cell(source)).body


def statements(source: str) -> list[ast.stmt]:
    """The same, and none if the cell cannot be read."""
    try:
        return parse(source)
    except (SyntaxError, ValueError):
        return []


def bound_names(node: ast.AST) -> Iterator[str]:
    """The names that a statement binds in the namespace in which it runs.

    >>> list(bound_names(ast.parse("import os.path; a, b = [c for c in d]")))
    ['os', 'a', 'b']
    """
    if isinstance(node, DEFINITIONS):
        yield node.name
    elif isinstance(node, ast.alias):
        yield (node.asname or node.name).partition(".")[0]
    elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node.id
    elif not isinstance(node, ast.Lambda | ast.comprehension):
        for child in ast.iter_child_nodes(node):
            yield from bound_names(child)


def read_names(node: ast.AST) -> set[str]:
    """The names that a statement reads, anywhere inside it."""
    names = (each for each in ast.walk(node) if isinstance(each, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Load)}
