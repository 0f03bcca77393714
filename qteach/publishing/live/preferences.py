"""Where the live copy differs from JupyterLite's own settings."""

_DOWNLOAD = {"name": "download", "command": "docmanager:download", "label": "Download", "rank": 45}
_FOLDING_KEYS = {
    "ArrowLeft": "notebook:move-cursor-heading-above-or-collapse",
    "ArrowRight": "notebook:move-cursor-heading-below-or-expand",
}
_ANY_FOCUS = ".jp-Notebook.jp-mod-commandMode:not(.jp-mod-readWrite) :focus"

PREFERENCES = {
    "@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 5},
    # Or cells that are out of sight leave the page, where the browser's search cannot find them.
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
    # This is how work is handed in, and no menu has it.
    "@jupyterlab/notebook-extension:panel": {"toolbar": [_DOWNLOAD]},
    # Or these keys never reach a slider.
    "@jupyterlab/shortcuts-extension:shortcuts": {
        "shortcuts": [
            {"command": command, "keys": [key], "selector": _ANY_FOCUS, "disabled": True}
            for key, command in _FOLDING_KEYS.items()
        ]
    },
}
