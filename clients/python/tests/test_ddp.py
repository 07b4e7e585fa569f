import json
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import COMMAND, Graph

torch = pytest.importorskip("torch")

EXAMPLE = Path(__file__).parents[1] / "examples" / "train_ddp.py"
TRAINING = 81


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def test_two_ranks_under_torchrun_share_out_the_seeds_and_learn_the_same_weights(tmp_path):
    # Half the members' own hints say nothing, so a model that ignored the edges would get two in three right.
    member = [
        {"id": v, "club": v % 3, "hint": v % 3 if v % 2 else "", "split": "train" if v < TRAINING else "test"}
        for v in range(120)
    ]
    knows = [{"src": (v + step) % 120, "dst": v} for v in range(120) for step in (3, 9, 24)]
    manifest = {
        "nodes": {"member": {"label": "club", "split": "split", "attrs": {"hint": {"type": "multihot", "size": 3}}}},
        "edges": {"knows": {"from": "member", "to": "member"}},
    }
    graph = Graph(tmp_path, manifest, member=member, knows=knows)

    torchrun = [sys.executable, "-m", "torch.distributed.run", "--nproc-per-node=2", "--rdzv-backend=static"]
    torchrun += ["--master-addr=127.0.0.1", f"--master-port={free_port()}"]
    flags = ["--type=member", "--edge=knows", "--batch-size=10", "--epochs=8", f"--out={tmp_path}"]
    output = subprocess.run(
        [*torchrun, EXAMPLE, graph.manifest, *flags, "--command", *COMMAND],
        env={**os.environ, "GLOO_SOCKET_IFNAME": "lo0" if sys.platform == "darwin" else "lo"},
        stdout=subprocess.PIPE,
        check=True,
        timeout=300,
    ).stdout

    first, second = (torch.load(tmp_path / f"rank-{rank}.pt") for rank in range(2))
    torch.testing.assert_close(first["weights"], second["weights"], rtol=0, atol=0)
    assert (len(first["seeds"]), len(second["seeds"])) == (41, 40)
    assert sorted(first["seeds"] + second["seeds"]) == list(range(TRAINING))
    assert json.loads(output.splitlines()[-1])["test"]["accuracy"] > 0.9
