"""A student's server. This runs as that student, whenever the server starts."""

import shutil
from contextlib import suppress
from pathlib import Path

c = get_config()  # noqa: F821

# A login shell would forget this environment's PATH.
c.ServerApp.terminado_settings = {"shell_command": ["/bin/bash"]}
# Or else anyone on this machine could listen to a kernel's output.
c.MappingKernelManager.transport_encryption = "required"
c.MappingKernelManager.cull_idle_timeout = 3600  # Frees the memory of a forgotten notebook.
c.ServerApp.jpserver_extensions = {
    "nbgrader.server_extensions.formgrader": False,
    "nbgrader.server_extensions.course_list": False,
}

home = Path.home()
home.chmod(0o700)  # Debian makes homes that everyone can read.
(home / "assignments").mkdir(exist_ok=True)

# The lectures that `qteach release --exchange` published. A file that is there already stays.
reading = Path(__file__).resolve().parents[2] / "exchange/qteach/reading"
for file in reading.rglob("*"):
    own = home / file.relative_to(reading)
    with suppress(OSError):  # A full disk must not cost the settings above.
        if file.is_file() and not own.exists():
            own.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, own.with_name(f".{own.name}.part")).rename(own)
