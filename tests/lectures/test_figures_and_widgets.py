import pytest

from qteach.display.experiment import Experiment
from qteach.display.theme import Picture
from tests.lectures.running import shown_by
from tests.paths import LECTURES


def assert_labelled(cell, picture):
    assert picture.headline, f"{cell}: no title"
    plots = [ax for ax in picture.axes if ax.axison]
    assert not plots or any(ax.get_xlabel() for ax in plots), f"{cell}: no label on the x axis"
    assert not plots or any(ax.get_ylabel() for ax in plots), f"{cell}: no label on the y axis"


def drive_to_both_ends(cell, view, allowed=("No steady state",)):
    for name, control in view.sliders.items():
        start, seen = control.value, set()
        for value in getattr(control, "options", None) or (control.min, control.max):
            control.value = value
            seen.add((view.url, view.readout.value))
            if view.problem:
                assert view.problem.startswith(allowed), f"{cell}: {name} = {value}"
            else:
                assert_labelled(cell, view.figure)
                assert ">nan<" not in view.readout.value, f"{cell}: {name} = {value}"
        assert len(seen) > 1, f"{cell}: {name} changes nothing"
        control.value = start


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("path", LECTURES, ids=lambda path: path.stem)
def test_figures_are_labelled_and_sliders_work_to_both_ends(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    widgets = []
    for cell, value in shown_by(path):
        if isinstance(value, Picture):
            assert_labelled(cell, value)
            assert value.alt, f"{cell}: no alternative text"
        if isinstance(value, Experiment):
            assert value.problem is None, f"{cell}: starts with {value.problem}"
            widgets.append((cell, value, value.url))
    assert widgets
    # After Run All, as a reader would: a later cell must not have changed what a widget uses.
    for cell, view, first in widgets:
        drive_to_both_ends(cell, view)
        assert view.url == first, f"{cell}: differs at its starting values"
