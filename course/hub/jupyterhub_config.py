"""JupyterHub for this course: one machine, unix accounts, one lecturer. See docs/hub.md.

install.sh replaces this file. Your own settings go in local_config.py, one folder up.
"""

import os
from pathlib import Path

c = get_config()  # noqa: F821

config = Path(__file__).resolve().parent
hub = config.parent
lecturer = (hub / "lecturer").owner()
course = Path(f"~{lecturer}/course").expanduser()

c.JupyterHub.bind_url = c.JupyterHub.public_url = "http://127.0.0.1:8000"
c.JupyterHub.db_url = f"sqlite:///{hub}/state/jupyterhub.sqlite"
c.JupyterHub.cookie_secret_file = f"{hub}/state/cookie_secret"
c.ConfigurableHTTPProxy.pid_file = f"{hub}/state/proxy.pid"
c.ConfigurableHTTPProxy.command = [f"{hub}/proxy/node_modules/.bin/configurable-http-proxy"]

# Every account with a password may log in, under its own name, capitals included.
c.Authenticator.allow_all = True
c.PAMAuthenticator.pam_normalize_username = True

c.Spawner.env_keep = ["LANG", "LC_ALL"]


def by_role(spawner):
    """Only the lecturer's environment has the solutions, and only the lecturer can read it."""
    role = "lecturer" if spawner.user.name == lecturer else "students"
    spawner.cmd = [f"{hub}/{role}/bin/jupyterhub-singleuser"]
    spawner.environment["PATH"] = f"{hub}/{role}/bin:/usr/local/bin:{os.defpath}"
    spawner.environment["JUPYTER_CONFIG_PATH"] = f"{config}/{role}"
    spawner.environment["OPENBLAS_NUM_THREADS"] = "1"  # A class shares these cores.
    if role == "lecturer":
        spawner.notebook_dir = str(course)
        spawner.environment["JUPYTER_CONFIG_PATH"] += f":{course}/course"
        spawner.environment["QTEACH_COURSE"] = str(course)
        spawner.environment["QTEACH_SERVER"] = spawner.public_url


c.Spawner.pre_spawn_hook = by_role

load_subconfig("local_config.py", path=str(hub))  # noqa: F821
