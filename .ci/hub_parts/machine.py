"""Throw-away accounts and a hub on this machine. What one of these makes, it also removes."""

import os
import pwd
import secrets
import shlex
import shutil
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from hub_parts.guide import ROOT

ENVIRONMENT = {
    name: value
    for name, value in os.environ.items()
    if not name.startswith(("QTEACH_", "JUPYTER", "PYTHON", "VIRTUAL_ENV"))
}
_IMPORTS = (
    "import ipykernel.kernelapp, ipywidgets, jupyterhub.singleuser, jupyterlab.labapp, "
    "matplotlib.pyplot, nbgrader.apps, pandas, scipy.stats"
)


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command} said:\n{done.stdout}{done.stderr}"
    return done.stdout


@dataclass(frozen=True)
class Account:
    name: str
    password: str
    home: Path

    def run(self, *command):
        """As this user, with nothing of root's."""
        user = pwd.getpwnam(self.name)
        return subprocess.run(
            list(map(str, command)),
            user=user.pw_uid,
            group=user.pw_gid,
            extra_groups=[],
            cwd=self.home,
            env={"HOME": str(self.home), "PATH": os.defpath, "LC_ALL": "C"},
            capture_output=True,
            text=True,
            errors="replace",
        )


@contextmanager
def account(name, homes):
    """useradd fails if the name is taken, so no one else's account is ever removed."""
    made = Account(name, secrets.token_urlsafe(), homes / name)
    run("useradd", "--badname", "--create-home", "--home-dir", made.home, "-s", "/bin/bash", name)
    try:
        made.home.chmod(0o755)  # As Debian 12 makes it.
        run("chpasswd", input=f"{name}:{made.password}\n")
        yield made
    finally:
        uid = pwd.getpwnam(name).pw_uid
        end([each for each in psutil.process_iter(["uids"]) if each.info["uids"].real == uid])
        run("userdel", "--force", name)


def end(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    psutil.wait_procs(processes, timeout=3)


def install(command, hub):
    """From a private copy of the checkout, as the guide says."""
    copy = hub.parent / "checkout"
    copy.mkdir(mode=0o700)
    listed = run("git", "-c", f"safe.directory={ROOT}", "ls-files", "-z", cwd=ROOT)
    for name in listed.split("\0")[:-1]:
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(ROOT / name, copy / name)
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])  # For uv.
    # Compiling every module takes a minute or two, so only those that are often used are.
    run(
        *shlex.split(command),
        cwd=copy,
        env=ENVIRONMENT | {"PATH": path, "UV_COMPILE_BYTECODE": "0"},
    )
    with ThreadPoolExecutor() as pool:
        pythons = [hub / role / "bin/python" for role in ("lecturer", "students")]
        list(
            pool.map(lambda python: run(python, "-c", _IMPORTS, cwd=hub, env=ENVIRONMENT), pythons)
        )


def _free_addresses(count):
    with ExitStack() as stack:
        held = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [f"http://127.0.0.1:{each.getsockname()[1]}" for each in held]


@contextmanager
def running_hub(command, hub):
    """Yields its address. Only the ports and the patience differ from the guide's."""
    address, inner, proxy = _free_addresses(3)
    (hub / "local_config.py").write_text(
        f"c.JupyterHub.bind_url = c.JupyterHub.public_url = {address!r}\n"
        f"c.JupyterHub.hub_bind_url = {inner!r}\n"
        f"c.ConfigurableHTTPProxy.api_url = {proxy!r}\n"
        "c.Spawner.http_timeout = 180\n"
    )
    log = hub / "state/log"
    with log.open("w") as file:
        process = psutil.Popen(
            shlex.split(command), cwd=hub, env=ENVIRONMENT, stdout=file, stderr=file
        )
    try:
        deadline = time.monotonic() + 120
        while "JupyterHub is now running" not in log.read_text(errors="replace"):
            assert process.poll() is None and time.monotonic() < deadline, "The hub did not start."
            time.sleep(0.2)
        yield address
    except Exception:
        print(*log.read_text(errors="replace").splitlines()[-40:], sep="\n", file=sys.stderr)
        raise
    finally:
        if process.poll() is None:
            started = process.children(recursive=True)
            process.terminate()
            psutil.wait_procs([process], timeout=20)
            end([process, *started])
