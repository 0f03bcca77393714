from tests.display.conftest import closed_figures  # noqa: F401
