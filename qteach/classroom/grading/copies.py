"""Who handed in the same code throughout, apart from names, comments, printing and layout.

Each notebook's code is brought to one form and hashed, so no two notebooks are ever compared.
"""

import ast
import hashlib
import warnings
from collections import ChainMap, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from nbformat import NotebookNode

from qteach.classroom.intake.template import Template, squeezed
from qteach.classroom.notebooks import grading, is_test
from qteach.classroom.running.scope import DEFINITIONS, IMPORTS, bound_names, parse

_SHOWING = ("print", "display", "pprint", "get_ipython")
_SCOPES = (*DEFINITIONS, ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_IGNORED = {"annotation", "returns", "type_comment", "kind", "ctx"}
_LONGEST_CELL = 100_000
# Independent answers to a few short exercises do coincide. The share is of the solution's size.
_LEAST_SHARE, _LEAST_NODES = 2 / 3, 100


@dataclass(frozen=True)
class Group:
    """Two or more students with the same code."""

    students: list[str]
    is_the_solution: bool


class Copies:
    """Keeps only a hash of each notebook."""

    def __init__(self, template: Template) -> None:
        _, given = _digest(template.released.cells)
        self._solution, solved = _digest(template.solution.cells)
        self._least = given + max(_LEAST_SHARE * (solved - given), _LEAST_NODES)
        self._students: dict[bytes, list[str]] = defaultdict(list)

    def add(self, student: str, cells: list[NotebookNode]) -> None:
        """`cells` are those of the repaired notebook."""
        digest, nodes = _digest(cells)
        if nodes >= self._least:
            self._students[digest].append(student)

    def groups(self) -> list[Group]:
        return [
            Group(students, digest == self._solution)
            for digest, students in self._students.items()
            if len(students) > 1
        ]


def _digest(cells: list[NotebookNode]) -> tuple[bytes, int]:
    """A hash of the student's own code, and its size in nodes of the syntax tree."""
    own: list[ast.stmt] = []
    imported: dict[str, str] = {}
    for cell in cells:
        if cell.cell_type == "code" and not is_test(cell):
            code = _read(cell.source)
            imported.update(_imports(code))
            if grading(cell).get("solution") or cell.metadata.get("qteach_added"):
                own += code
    try:
        words = list(_Form(imported).of(ast.Module(own, [])))
    except RecursionError:
        words = []
    return hashlib.sha256(ascii(words).encode()).digest(), words.count(")")


def _read(source: str) -> list[ast.stmt]:
    """A cell that cannot be parsed counts as one text, without its comments."""
    try:
        with warnings.catch_warnings(action="ignore"):
            if len(source) <= _LONGEST_CELL:
                return parse(source)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        pass
    text = " ".join(line.partition("#")[0] for line in source.splitlines())
    return [ast.Return(ast.Constant(squeezed(text)))]


def _imports(code: list[ast.stmt]) -> Iterator[tuple[str, str]]:
    """Each imported name, and what it stands for."""
    for node in ast.walk(ast.Module(code, [])):
        if isinstance(node, IMPORTS):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            yield from ((alias.asname or alias.name, prefix + alias.name) for alias in node.names)


def _is_idle(node: object) -> bool:
    """Whether this is a statement that computes no part of an answer."""
    match node:
        case ast.Expr(value=ast.Call(func=function)):
            return ast.unparse(function).partition("(")[0] in _SHOWING
        case ast.Expr() | ast.Pass() | ast.Import() | ast.ImportFrom() | ast.AnnAssign(value=None):
            return True
        case ast.Assign(targets=[ast.Name(id="STUDENT_ID")]):
            return True
        case ast.Raise(exc=ast.Call(func=ast.Name(id="NotImplementedError"))):
            return True
        case ast.For() | ast.If():
            return all(map(_is_idle, [*node.body, *node.orelse]))
    return False


def _own_names(scope: ast.AST) -> set[str]:
    """What a module, a function or a comprehension binds, other than by an import."""
    parts = [part for part in ast.iter_child_nodes(scope) if not _is_idle(part)]
    names = {name for part in parts for name in bound_names(part)}
    for part in parts:
        if isinstance(part, ast.arguments):
            names |= {each.arg for each in ast.iter_child_nodes(part) if isinstance(each, ast.arg)}
        elif isinstance(part, ast.comprehension):
            names.update(bound_names(part.target))
    return names


class _Form:
    """A syntax tree as words, with the student's own names numbered in the order of appearance."""

    def __init__(self, imported: dict[str, str]) -> None:
        self._imported = imported
        self._scopes: ChainMap[str, object] = ChainMap()  # A name's scope tells it from namesakes.
        self._numbers: dict[tuple[object, str], int] = {}

    def of(self, node: object) -> Iterator[str]:
        match node:
            case list():
                yield "["
                yield from self._each(each for each in node if not _is_idle(each))
                yield "]"
            case ast.AnnAssign(target=target, value=ast.expr() as value):
                yield from self.of(ast.Assign([target], value))
            case ast.Name(id=name) | ast.arg(arg=name):
                yield from (self._name(name), ")")
            case ast.Call(func=ast.Name(id=name)) if name in self._scopes:
                # The keywords of the student's own function are the student's names too.
                values = [*node.args, *(keyword.value for keyword in node.keywords)]
                yield from ("Call", *self._each([node.func, values]), ")")
            case ast.AST():
                yield from self._node(node)
            case _:
                yield hex(node) if isinstance(node, int) else repr(node)

    def _each(self, nodes: Iterable[object]) -> Iterator[str]:
        for node in nodes:
            yield from self.of(node)

    def _node(self, node: ast.AST) -> Iterator[str]:
        yield type(node).__name__
        fields = {name: value for name, value in ast.iter_fields(node) if name not in _IGNORED}
        if isinstance(node, DEFINITIONS):
            yield self._name(fields.pop("name"))
        outer = self._scopes
        if isinstance(node, (ast.Module, *_SCOPES)):
            self._scopes = outer.new_child(dict.fromkeys(_own_names(node), node))
        yield from self._each(fields.values())
        self._scopes = outer
        yield ")"

    def _name(self, name: str) -> str:
        if name not in self._scopes:
            return self._imported.get(name, name)
        return f"#{self._numbers.setdefault((self._scopes[name], name), len(self._numbers))}"
