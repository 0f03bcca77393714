"""The time and the memory that a kernel and all that it started have used.

Neither depends on what else the machine is doing.
"""

import time
from contextlib import suppress

import psutil

_NOT_IDLE = (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP, psutil.STATUS_STOPPED)
_MOST_EXCUSED = 60.0  # Seconds. It is the kernel, with a student's code in it, that claims to load.


def family(pid: int) -> list[psutil.Process]:
    """A process and its descendants, parents first."""
    try:
        return [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]
    except psutil.Error:
        return []


class Meter:
    """Counts processor time and time asleep, but no wait for a processor or for a library."""

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self.members = family(pid)
        self._computed = self._slept = self._excused = 0.0
        self._read_at = time.monotonic()

    def seconds(self) -> float:
        """All the time so far."""
        computed = 0.0
        for member in self.members:
            with suppress(psutil.Error):
                computed += sum(member.cpu_times()[:4])  # Its own, and that of ended children.
        self._computed, self._read_at = max(computed, self._computed), time.monotonic()
        return self._counted()

    def sample(self, *, loading: bool = False) -> float:
        """The same while a cell runs: what all are doing now, they did since the last look."""
        since, before, counted = time.monotonic() - self._read_at, self._computed, self._counted()
        self.members = family(self._pid)
        self.seconds()
        if not any(map(_is_busy, self.members)):
            self._slept += max(since - (self._computed - before), 0)
        if loading:
            self._excused = min(self._excused + self._counted() - counted, _MOST_EXCUSED)
        return self._counted()

    def _counted(self) -> float:
        return self._computed + self._slept - self._excused

    def exceeds(self, memory: int) -> bool:
        """Whether they hold more bytes than that. A page that they share counts once."""
        resident = own = 0
        for member in self.members:
            with suppress(psutil.Error):
                resident += member.memory_info().rss
        for member in self.members if resident > memory else ():  # This is slower to measure.
            with suppress(psutil.Error):
                full = member.memory_full_info()
                own += getattr(full, "pss", full.uss)
        return own > memory


def _is_busy(member: psutil.Process) -> bool:
    try:
        return member.status() in _NOT_IDLE
    except psutil.Error:
        return False
