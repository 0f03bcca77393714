"""The lecturer's server."""

c = get_config()  # noqa: F821

c.ServerApp.jpserver_extensions = {"qteach.classroom.marking.server": True}
# Formgrader's tab is a frame, which JupyterHub forbids by default.
c.ServerApp.tornado_settings = {"headers": {"Content-Security-Policy": "frame-ancestors 'self'"}}
# A login shell would forget this environment's PATH.
c.ServerApp.terminado_settings = {"shell_command": ["/bin/bash"]}
# Or else anyone on this machine could listen to a kernel's output.
c.MappingKernelManager.transport_encryption = "required"
