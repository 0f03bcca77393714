"""What the gradebook has no column for: the ticks behind a mark, and the reusable comments."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qteach.classroom.marking.rubric import Rubric
from qteach.classroom.notebooks import write_whole


@dataclass(frozen=True)
class Notes:
    """One small file for each answer and each question, in an assignment's `folder`."""

    folder: Path

    def ticks(self, key: str, rubric: Rubric, score: float | None) -> list[float]:
        """The share of each line that was earned; none if the ticks do not explain `score`.

        They no longer do once the mark is changed in formgrader, or a line is rewritten.
        """
        stored = self._read("ticks", key) or {}
        ticks = [stored.get(line.text, 0) for line in rubric.lines]
        return ticks if any(ticks) and rubric.score(ticks) == score else []

    def save_ticks(self, key: str, rubric: Rubric, ticks: list[float]) -> None:
        by_line = {line.text: share for line, share in zip(rubric.lines, ticks, strict=False)}
        self._write("ticks", key, by_line)

    def comments(self, grade_id: str) -> list[str]:
        return self._read("comments", grade_id) or []

    def keep_comment(self, grade_id: str, text: str, keep: bool) -> list[str]:
        """Add a reusable comment, or remove it. Returns those that there are then."""
        comments = self.comments(grade_id)
        if keep and text not in comments:
            comments.append(text)
        elif not keep and text in comments:
            comments.remove(text)
        self._write("comments", grade_id, comments)
        return comments

    def _read(self, kind: str, name: str) -> Any:
        try:
            return json.loads((self.folder / kind / f"{name}.json").read_bytes())
        except (FileNotFoundError, ValueError):
            return None

    def _write(self, kind: str, name: str, content: object) -> None:
        write_whole(self.folder / kind / f"{name}.json", json.dumps(content, indent=1).encode())
