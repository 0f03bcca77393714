"""What a lecturer and a student run: opening, copying, releasing and checking the course."""

import sys

# nbformat imports jsonschema, which spends over a second on this optional grammar for web addresses
# if it is there. Notebooks have no use for it, and None makes it count as absent.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
