"""What `import qteach` gives. That a type checker sees its types is tried by .ci/wheel."""

import ast
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import jedi
import pytest

import qteach as qt
from qteach.classroom.running.modules import Originals
from tests.paths import ROOT

FIRST_USE = """
import qteach as qt
from qteach.exercises import WrongAnswer, check_example

{before}

def wait():
    {inside}

try:
    check_example(wait, (), 0.5)
except WrongAnswer as wrong:
    print(wrong)
print(wait())
"""
SOLVE = "MM1(arrival_rate=1, service_rate=2).mean_wait"


def printed_by(code):
    return subprocess.check_output([sys.executable, "-X", "utf8", "-c", code], encoding="utf-8")


def imported_in(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                yield node.module.partition(".")[0]


def package_name(requirement):
    return requirement.partition(">=")[0].lower().replace("_", "-")


@pytest.mark.parametrize(
    ("folder", "extras"),
    [
        ("qteach", ["fast", "cluster", "site"]),
        ("tests", ["fast", "cluster", "site", "test"]),
        ("benchmarks", ["fast", "cluster", "site", "test", "benchmarks"]),
    ],
)
def test_every_imported_package_is_declared_with_a_lower_bound(folder, extras):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    optional = (each for extra in extras for each in project["optional-dependencies"][extra])
    declared = {
        package_name(each) for each in [*project["dependencies"], *optional] if ">=" in each
    }
    modules = set(imported_in(folder)) - sys.stdlib_module_names - {"qteach", "tests", "benchmarks"}
    installed = packages_distributions()
    packages = {package_name(installed.get(module, [module])[0]) for module in modules}
    assert "numpy" in packages and packages - declared == set()


def test_the_version_is_a_release_number():
    assert re.fullmatch(r"\d+\.\d+\.\d+", qt.__version__)


def test_names_are_offered_for_completion_before_they_are_loaded():
    code = "import sys, qteach; print('HaulFleet' in dir(qteach), 'numpy' in sys.modules)"
    assert printed_by(code).split() == ["True", "False"]


def test_an_editor_completes_the_names_and_their_measures_without_running_them():
    def offered(line):
        script = jedi.Script(f"import qteach as qt\n{line}", project=jedi.Project(ROOT))
        return {completion.name for completion in script.complete()}

    assert offered("qt.") >= {"HaulFleet", *qt.__all__}
    assert "mean_wait" in offered("qt.MM1(arrival_rate=1, service_rate=2).")


def test_an_unknown_name_is_an_attribute_error_that_quotes_it():
    with pytest.raises(AttributeError, match="MM2"):
        _ = qt.MM2


@pytest.mark.parametrize(
    ("before", "inside"),
    [
        ("", f"return qt.{SOLVE}"),
        ("qt.MM1", f"return qt.{SOLVE}"),
        ("from qteach import MM1", f"return {SOLVE}"),
        ("", f"from qteach.models.mm1 import MM1; return {SOLVE}"),
    ],
)
def test_a_solver_is_off_in_a_check_however_it_was_first_reached(before, inside):
    *_, refusal, afterwards = printed_by(
        FIRST_USE.format(before=before, inside=inside)
    ).splitlines()
    assert "switched off" in refusal and float(afterwards) == pytest.approx(0.5)


def test_a_name_that_a_student_replaced_before_its_first_use_is_ours_in_a_test(monkeypatch):
    ours = qt.MMc
    monkeypatch.delitem(vars(qt), "MMc", raising=False)
    originals = Originals()
    originals.remember()
    monkeypatch.setitem(vars(qt), "MMc", None)
    with originals.restored():
        assert qt.MMc is ours
    assert qt.MMc is None
