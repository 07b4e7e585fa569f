#!/usr/bin/env bash
# Installs Deno's Jupyter kernel and Jupyter's client for it, for the tests of the notebooks, into $HOPGRAPH_KERNEL (by default
# ~/.cache/hopgraph/kernel). It needs npm and Python 3.11 or later, and registers nothing with the user's own Jupyter.
set -euo pipefail

deno=deno@2.9.6
jupyter=(nbformat==5.11.1 jupyter_client==8.10.0)
cache="${HOPGRAPH_KERNEL:-$HOME/.cache/hopgraph/kernel}"

versions="$deno ${jupyter[*]}"
[[ -f "$cache/versions" && "$(<"$cache/versions")" == "$versions" ]] && exit 0

mkdir -p "$cache"
cache="$(cd "$cache" && pwd)"
rm -f "$cache/versions"
trap wait EXIT

npm install --prefix "$cache" --save-exact --ignore-scripts --no-audit --no-fund --loglevel error "$deno" &
installing=$!
python3 -m venv --clear "$cache/venv"
"$cache/venv/bin/pip" install --quiet --disable-pip-version-check --no-compile "${jupyter[@]}"
wait "$installing"

# Written here, since `deno jupyter --install` always writes to the user's own folder of kernels.
kernel="$cache/venv/share/jupyter/kernels/deno"
mkdir -p "$kernel"
node -e '
  const argv = [process.argv[1], "jupyter", "--kernel", "--conn", "{connection_file}"];
  const env = { DENO_NO_UPDATE_CHECK: "1", NO_COLOR: "1" };
  console.log(JSON.stringify({ argv, env, display_name: "Deno", language: "typescript" }));
' "$cache/node_modules/deno/deno" >"$kernel/kernel.json"
# The first run puts the program at that path.
DENO_NO_UPDATE_CHECK=1 "$cache/node_modules/.bin/deno" --version

# Last, so that an interrupted run never passes for an installed kernel.
echo "$versions" >"$cache/versions"
