#!/usr/bin/env bash
# Makes the venv in which `npm run bench` looks for PyG. Compiling torch-sparse takes several minutes.
set -euo pipefail
venv="${HOPGRAPH_BENCH_HOME:-$HOME/.cache/hopgraph/bench}/pyg"

python3 -m venv "$venv"
"$venv/bin/pip" install torch==2.8.0 torch-geometric==2.8.1 numpy scipy setuptools wheel ninja
# NeighborLoader needs a compiled sampler. pyg-lib is not on PyPI, so this is torch-sparse's.
PATH="$venv/bin:$PATH" FORCE_ONLY_CPU=1 "$venv/bin/pip" install --no-build-isolation torch-scatter==2.1.2 torch-sparse==0.6.18
"$venv/bin/python" -c 'import torch_geometric.typing as t; assert t.WITH_TORCH_SPARSE'
