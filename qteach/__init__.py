"""Queueing for production and construction: the library of the qteach course.

>>> import qteach as qt
>>> fleet = qt.HaulFleet(trucks=6, back_cycle=10 / 60, load_time=5 / 60, payload=20)
>>> round(fleet.productivity, 1)
237.1

The names are listed in ``__init__.pyi``. Each is loaded when it is first used, so ``import qteach``
itself is instant.
"""

import sys

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

if sys.platform == "emscripten":
    from qteach.browser import prepare

    prepare()
