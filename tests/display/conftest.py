import matplotlib.pyplot as plt
import pytest


@pytest.fixture(autouse=True)
def closed_figures():
    """As a notebook does at the end of a cell."""
    plt.close("all")
    yield
    plt.close("all")
