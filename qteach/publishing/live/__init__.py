"""`qteach site --live`: a JupyterLite copy of the course, which runs in the reader's browser."""

from urllib.parse import quote

FOLDER = "live"
"""Browsers file a student's work under this address, so it must never change."""

WARNING = (
    "Your work lives only in this browser until you download it. It is lost if you clear the "
    "browser's data or close a private window, and another computer does not see it."
)


def address(notebook: str) -> str:
    """Where a notebook of the course opens live, from the top of the site."""
    return f"{FOLDER}/notebooks/index.html?path={quote(notebook)}"
