"""The commands in docs/hub.md, so that CI runs what the guide says."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


class Guide:
    """Its commands in their order, with this run's folder and lecturer for the examples."""

    def __init__(self, hub, lecturer):
        blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/hub.md").read_text("utf-8"), re.S)
        text = "".join(blocks).replace("teacher", lecturer).replace("/srv/qteach", str(hub))
        self.left = text.splitlines()

    def next(self, word):
        command = self.left.pop(0)
        assert word in command, f"The guide's next command is not {word}, but: {command}"
        return command
