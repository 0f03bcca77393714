"""`qteach feedback`: the pages again, with the right values, and packed for a bulk upload."""

from qteach.classroom.returning.command import give_back

__all__ = ["give_back"]
