#!/usr/bin/env bash
# Installs the peers where the benchmarks look for them: setup.sh [pyg|dgl|gle|lightgbm]..., or all if none is named.
# PyG comes from conda-forge and needs micromamba. The others come from PyPI, and PYTHON chooses their interpreter.
set -euo pipefail
home="${HOPGRAPH_BENCH_HOME:-$HOME/.cache/hopgraph/bench}"
here="$(cd "$(dirname "$0")" && pwd)"
python="${PYTHON:-python3}"

fail() {
  echo "$*" >&2
  exit 1
}

# make_venv PEER VERSION…
make_venv() {
  local version
  version="$("$python" -c 'import sys; print("%d.%d" % sys.version_info[:2])')"
  [[ " ${*:2} " == *" $version "* ]] ||
    fail "$1 needs one of Python ${*:2}, but $python is $version. Choose another, as in PYTHON=python3.11 $0"
  "$python" -m venv "$venv"
  "$venv/bin/pip" install --quiet uv
}

# PyPI's torch brings several GB of CUDA libraries, which uv fetches in parallel. Without bytecode, a Python that may not
# write any would compile torch at every start.
install() { "$venv/bin/uv" pip install --compile-bytecode --python "$venv" "$@"; }

setup_pyg() {
  command -v micromamba >/dev/null || fail "pyg needs micromamba on PATH, since pyg-lib is not on PyPI."
  rm -rf "$venv"
  # pyg-lib's walks are uniform only, so PyG's Node2Vec takes biased ones from torch-cluster.
  micromamba create --yes --quiet --prefix "$venv" --override-channels --channel conda-forge python=3.11 \
    'pytorch=2.7.1=cpu_mkl*' pytorch_geometric=2.7.0 pyg-lib=0.4.0 pytorch_cluster=1.6.3 scipy pandas pyarrow
  "$venv/bin/python" -c 'import torch_cluster, torch_geometric.typing as t; assert t.WITH_PYG_LIB'
}

setup_dgl() {
  # The last DGL on PyPI for x86-64 Linux, and the last torch for which it ships GraphBolt.
  make_venv dgl 3.10 3.11 3.12
  install dgl==2.1.0 torch==2.2.1 torchdata==0.7.1 numpy==1.26.4 scipy==1.15.3 pandas==2.3.2 pyyaml==6.0.2 \
    pydantic==2.11.7 setuptools==69.5.1
  DGLBACKEND=pytorch "$venv/bin/python" -c 'import dgl.graphbolt'
}

setup_gle() {
  # GraphScope has no wheel for a later Python.
  make_venv gle 3.10 3.11
  # Of the many dependencies of the wheel that holds it, GraphLearn needs NumPy and one library of Vineyard's.
  install --no-deps graphscope-client==0.29.0 vineyard==0.24.2 numpy==1.26.4
  PYTHONPATH="$here" "$venv/bin/python" -B -c 'import gle_import'
}

setup_lightgbm() {
  make_venv lightgbm 3.10 3.11 3.12 3.13
  install lightgbm==4.6.0 duckdb==1.4.1 pandas==2.3.2 scikit-learn==1.7.2
}

# PyTorch multiplies with MKL, which asks this function before it chooses its best kernels. The benchmark preloads it.
build_mkl_shim() {
  mkdir -p "$home"
  cc -shared -fPIC -x c -o "$home/mkl-any-vendor.so" - <<<'int mkl_serv_intel_cpu_true(void) { return 1; }' ||
    echo "Without a C compiler, PyG and DGL multiply more slowly than they could on AMD processors." >&2
}

peers=("$@")
(($#)) || peers=(pyg dgl gle lightgbm)
for peer in "${peers[@]}"; do
  [[ $peer =~ ^(pyg|dgl|gle|lightgbm)$ ]] || fail "There is no peer named \"$peer\". Choose from pyg, dgl, gle and lightgbm."
done
build_mkl_shim
for peer in "${peers[@]}"; do
  venv="$home/$peer"
  "setup_$peer"
done
