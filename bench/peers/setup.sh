#!/usr/bin/env bash
# Makes the venvs in which the benchmarks look for the peers: setup.sh [pyg|dgl|gle]..., or all three if none is named.
# PYTHON chooses the interpreter. PyG needs g++, and about twelve minutes to compile its samplers.
set -euo pipefail
home="${HOPGRAPH_BENCH_HOME:-$HOME/.cache/hopgraph/bench}"
here="$(cd "$(dirname "$0")" && pwd)"
python="${PYTHON:-python3}"

fail() {
  echo "$*" >&2
  exit 1
}

# PyPI's torch brings several GB of CUDA libraries, which uv fetches in parallel. Without bytecode, a Python that may not
# write any would compile torch at every start.
install() { "$venv/bin/uv" pip install --compile-bytecode --python "$venv" "$@"; }

setup_pyg() {
  install torch==2.8.0 torch-geometric==2.8.1 numpy==2.2.6 scipy==1.15.3 pandas==2.3.2 pyarrow==21.0.0 \
    setuptools==80.9.0 wheel==0.45.1
  # NeighborLoader needs a compiled sampler. pyg-lib is not on PyPI, so this is torch-sparse's.
  mkdir -p "$venv/headers"
  FORCE_ONLY_CPU=1 MAX_JOBS=1 CXX="$here/compile-cached.sh" HEADER_CACHE="$venv/headers" \
    install --no-build-isolation torch-scatter==2.1.2 torch-sparse==0.6.18 torch-cluster==1.6.3
  rm -r "$venv/headers"
  "$venv/bin/python" -c 'import torch_cluster, torch_geometric.typing as t; assert t.WITH_TORCH_SPARSE'
}

setup_dgl() {
  # The last DGL on PyPI for x86-64 Linux, and the last torch for which it ships GraphBolt.
  install dgl==2.1.0 torch==2.2.1 torchdata==0.7.1 numpy==1.26.4 scipy==1.15.3 pandas==2.3.2 pyyaml==6.0.2 \
    pydantic==2.11.7 setuptools==69.5.1
  DGLBACKEND=pytorch "$venv/bin/python" -c 'import dgl.graphbolt'
}

setup_gle() {
  # Of the many dependencies of the wheel that holds it, GraphLearn needs NumPy and one library of Vineyard's.
  install --no-deps graphscope-client==0.29.0 vineyard==0.24.2 numpy==1.26.4
  PYTHONPATH="$here" "$venv/bin/python" -B -c 'import gle_import'
}

peers=("$@")
(($#)) || peers=(pyg dgl gle)
for peer in "${peers[@]}"; do
  [[ $peer =~ ^(pyg|dgl|gle)$ ]] || fail "There is no peer named \"$peer\". Choose from pyg, dgl and gle."
done
version="$("$python" -c 'import sys; print("%d.%d" % sys.version_info[:2])')"
for peer in "${peers[@]}"; do
  # GraphScope has no wheel for a later Python than 3.11, nor DGL's torch for one after 3.12.
  case $peer in
    pyg) versions="3.10 3.11 3.12 3.13" ;;
    dgl) versions="3.10 3.11 3.12" ;;
    gle) versions="3.10 3.11" ;;
  esac
  [[ " $versions " == *" $version "* ]] ||
    fail "$peer needs Python ${versions// / or }, but $python is $version. Choose another, as in PYTHON=python3.11 $0"
done
for peer in "${peers[@]}"; do
  venv="$home/$peer"
  "$python" -m venv "$venv"
  "$venv/bin/pip" install --quiet uv
  "setup_$peer"
done
