"""The parts of `.ci/hub.py`."""
