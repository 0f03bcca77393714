"""How a check says no."""

from qteach.exercises.mistakes import Mistake


class WrongAnswer(AssertionError):
    """A failed check. Its message is written for the student."""

    def __init__(self, message: str, mistake: Mistake | None = None) -> None:
        hint = f" Hint ({mistake.name}): {mistake.hint}" if mistake else ""
        super().__init__(message + hint)
        self.mistake = mistake

    def _render_traceback_(self) -> list[str]:
        """A notebook shows this alone. A traceback would quote the lines of a hidden test."""
        return [f"✗ {self}"]
