"""Runs the Python in the manual."""

import re
import runpy
import subprocess
from pathlib import Path

import pytest
from conftest import COMMAND, Graph

DOCS = Path(__file__).parents[3] / "docs"


def run_block(page, **names):
    [code] = re.findall(r"(?ms)^```py(?:thon)?\n(.*?)^```$", (DOCS / page).read_text(encoding="utf-8"))
    Path("block.py").write_text(code, encoding="utf-8")
    return runpy.run_path("block.py", names)


def test_the_loop_over_pyg_batches(tmp_path, monkeypatch):
    nn = pytest.importorskip("torch_geometric.nn")
    paper = [{"id": v, "split": "train" if v < 6 else "test", "x": v / 2} for v in range(10)]
    cites = [{"src": v, "dst": (v + 1) % 10} for v in range(10)]
    nodes = {"paper": {"split": "split", "attrs": {"x": "float"}}}
    manifest = {"nodes": nodes, "edges": {"cites": {"from": "paper", "to": "paper"}}}
    Graph(tmp_path, manifest, paper=paper, cites=cites).manifest.rename(tmp_path / "cora.json")
    command = tmp_path / "hopgraph"
    command.write_text(f'#!/bin/sh\nexec node "{COMMAND[1]}" "$@"\n')
    command.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    monkeypatch.chdir(tmp_path)
    assert run_block("python.md", model=nn.GraphSAGE(1, 4, 2, 3))["scores"].shape == (6, 3)


def test_the_reading_of_a_stored_graph(shop, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    subprocess.run([*COMMAND, "import", shop.manifest, "--to", "graphs/shop"], check=True)
    assert sorted(run_block("format.md")["buyers"].to_pylist()) == sorted(row["src"] for row in shop.tables["buy"])


def test_the_saving_of_weights(tmp_path, monkeypatch):
    model = pytest.importorskip("torch_geometric.nn").GCN(2, 4, 2, 3)
    load_file = pytest.importorskip("safetensors.torch").load_file
    monkeypatch.chdir(tmp_path)
    run_block("inference.md", model=model, safetensors=pytest.importorskip("safetensors"))
    assert load_file("cora.safetensors").keys() == model.state_dict().keys()
