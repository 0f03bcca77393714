"""Pure Python packages for the browser, packed from those installed here.

So a build needs no network, and ipywidgets always matches the JavaScript that is copied with it.
"""

import zipfile
from importlib import metadata
from pathlib import Path

from qteach.classroom.course import CourseError

# Not compiled speed-ups, nor the files in which an installer notes this machine's folders.
_KEPT_OUT = (".pyc", ".so", ".pyd", "RECORD", "INSTALLER", "direct_url.json")


def repack(package: str, folder: Path) -> Path:
    """Write the installed `package` into `folder` as a wheel, with its licence."""
    installed = metadata.distribution(package)
    files = [
        file
        for file in installed.files or []
        if ".." not in file.parts and not file.name.endswith(_KEPT_OUT)
    ]
    if not any(file.suffix == ".py" for file in files):
        raise CourseError(
            f"The live copy needs {package} as pip installs it, with a list of files."
        )
    wheel = folder / f"{package.replace('-', '_')}-{installed.version}-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w") as archive:
        for file in files:
            member = zipfile.ZipInfo(file.as_posix())
            archive.writestr(member, file.read_binary(), zipfile.ZIP_DEFLATED)
    return wheel
