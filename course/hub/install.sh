#!/bin/sh
# Sets up the hub in FOLDER, or upgrades it. No one's work is touched. See docs/hub.md.
set -eu
umask 022
fail() { echo "install.sh: $*" >&2; exit 2; }

[ $# = 2 ] && [ "$(id -u)" = 0 ] || fail "As root, run: sh install.sh FOLDER LECTURER"
hub=$(realpath -m "$1") lecturer=$2
here=$(realpath "$(dirname "$0")")
qteach=$(realpath "$here/../..")
home=$(getent passwd "$lecturer" | cut -d: -f6)
settings=$home/course/course/nbgrader_config.py
as_lecturer() { runuser -u "$lecturer" -- "$@"; }

[ -f "$qteach/pyproject.toml" ] || fail "Run the script in a copy of qteach's repository."
[ -d "$home" ] || fail "There is no account $lecturer with a home. Make it: useradd -m $lecturer"
[ -d "$hub/state" ] || [ -z "$(ls -A "$hub" 2>/dev/null)" ] || fail "$hub is not empty."
[ -f "$settings" ] || [ ! -e "$home/course" ] || fail "$home/course is no course. Move it away."
for tool in uv npm bwrap; do command -v $tool >/dev/null || fail "$tool is not installed."; done
if runuser -u nobody -- test -x "$qteach"; then
  fail "Students could read the solutions in $qteach. Close it: chmod 700 $qteach"
fi
as_lecturer bwrap --unshare-all --ro-bind / / true || fail "bubblewrap does not work for $lecturer."

mkdir -p "$hub" && cd "$hub"
install -d -m 700 state
install -d -m 700 -o "$lecturer" lecturer
# nbgrader wants a root in which all can write. The sticky bit keeps the course's folder in place.
install -d -m 1777 -o "$lecturer" exchange
rm -rf config && cp -R --no-preserve=mode "$here" config
npm install --silent --prefix proxy configurable-http-proxy@5

# Users cannot write here, so Python could not keep what it compiles for them.
export UV_COMPILE_BYTECODE="${UV_COMPILE_BYTECODE:-1}"
environment() {
  uv venv --quiet --allow-existing --python /usr/bin/python3 "$1"
  uv pip install --quiet --python "$1/bin/python" --reinstall-package qteach "$2" \
    'jupyterhub>=6.1' 'jupyterlab>=4.4' 'nbgrader>=0.9.6' 'ipykernel>=7.4' 'ipywidgets>=8.1'
}
environment ./lecturer "$qteach"
lecturer/bin/qteach release --library state >/dev/null
environment ./students state/qteach-*.whl

as_lecturer chmod 700 "$home"
[ -e "$home/course" ] || as_lecturer "$hub/lecturer/bin/qteach" new "$home/course" >/dev/null
line="c.Exchange.root = \"$hub/exchange\""
as_lecturer grep -qxF "$line" "$settings" ||
  printf '\n%s\n' "$line" | as_lecturer tee -a "$settings" >/dev/null
[ -d exchange/qteach ] ||
  as_lecturer env -C "$home/course" "$hub/lecturer/bin/qteach" release --exchange >/dev/null
echo "The hub is ready. Start it: $hub/students/bin/jupyterhub -f $hub/config/jupyterhub_config.py"
