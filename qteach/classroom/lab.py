"""`qteach lab`: JupyterLab at the start page, with nbgrader set up for the course."""

import os
import secrets
import socket
from collections.abc import Callable
from functools import partial
from typing import Any

from qteach.classroom.course import START_PAGE, Course, CourseError, put_scripts_on_path

_LOOPBACK = "127.0.0.1"
_USUAL_PORT = 8888
_MARKING = "qteach.classroom.marking.server"
_NEWS = "@jupyterlab/apputils-extension:announcements"  # A pop-up over the start page.
_FOR_LECTURERS = [
    f"@jupyter/nbgrader:{part}"
    for part in ("menu", "formgrader", "create-assignment", "assignment-list", "course-list")
]


def open_lab(
    course: Course,
    *,
    browser: bool,
    port: int | None,
    announce: Callable[[str], None],
    page: str = f"/lab/tree/{START_PAGE}",
) -> None:
    """Serve the course until interrupted. `announce` gets the address of `page` once it answers."""
    if port is not None:
        _require_free(port)
    # Formgrader, Validate and any terminal inside JupyterLab each look for the settings anew.
    paths = [str(course.config_file.parent), os.environ.get("JUPYTER_CONFIG_PATH")]
    os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, paths))
    # Otherwise a "python3" kernel that the user once installed elsewhere would win over ours.
    os.environ["JUPYTER_PREFER_ENV_PATH"] = "1"
    put_scripts_on_path()
    os.chdir(course.root)

    from jupyterlab.labapp import LabApp

    token = secrets.token_hex(24)
    # As arguments, these outrank whatever the user's own Jupyter settings say.
    server = LabApp.initialize_server(  # type: ignore[no-untyped-call]
        argv=[
            f"--ServerApp.ip={_LOOPBACK}",
            f"--ServerApp.port={_USUAL_PORT if port is None else port}",
            f"--ServerApp.port_retries={50 if port is None else 0}",
            f"--ServerApp.root_dir={course.root}",
            f"--ServerApp.open_browser={browser}",
            f"--LabApp.open_browser={browser}",
            f"--LabApp.default_url={page}",
            f"--IdentityProvider.token={token}",
            f"--ServerApp.jpserver_extensions={_MARKING}={not course.is_students_copy}",
            "--ServerApp.base_url=/",
            "--ServerApp.allow_root=True",
            "--ServerApp.log_level=ERROR",
            "--LabApp.log_level=ERROR",
            "--ServerApp.answer_yes=True",
            "--MappingKernelManager.transport_encryption=auto",
            # A browser installed as a snap may not read the hidden file that Jupyter would open.
            "--ServerApp.use_redirect_file=False",
        ]
    )
    unwanted = [_NEWS, *_FOR_LECTURERS] if course.is_students_copy else [_NEWS]
    server.web_app.settings["page_config_hook"] = partial(_without, unwanted)
    address = f"http://{_LOOPBACK}:{server.port}{page}?token={token}"
    server.io_loop.add_callback(announce, address)
    server.start()


def _without(plugins: list[str], _handler: object, page: dict[str, Any]) -> dict[str, Any]:
    return page | {"disabledExtensions": [*page["disabledExtensions"], *plugins]}


def _require_free(port: int) -> None:
    try:
        socket.create_server((_LOOPBACK, port)).close()
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno else error
        raise CourseError(
            f"Port {port} cannot be used ({reason}). Choose another --port."
        ) from None
