"""Times PyG's NeighborLoader on the workload given as JSON, and prints a JSON line for each setting."""

import json
import sys
import time
import warnings
from collections.abc import Generator
from pathlib import Path
from typing import TypedDict

import numpy as np
import torch
import torch_geometric
from torch_geometric.data import Data
from torch_geometric.loader import NeighborLoader
from torch_geometric.sampler import NeighborSampler


class Workload(TypedDict):
    folder: str
    features: int
    batchSize: int
    fanouts: list[int]
    workerCounts: list[int]
    warmUp: int
    rounds: int
    batchesPerRound: int


def forever(loader: NeighborLoader) -> Generator[Data, None, None]:
    while True:
        yield from loader


def measure(loader: NeighborLoader, load: Workload) -> dict[str, object]:
    batches = forever(loader)
    for _ in range(load["warmUp"]):
        next(batches)
    rounds: list[float] = []
    vertices = edges = 0
    for _ in range(load["rounds"]):
        started = time.perf_counter()
        for _ in range(load["batchesPerRound"]):
            batch = next(batches)
            vertices += batch.n_id.numel()
            edges += batch.num_edges
        rounds.append(1000 * (time.perf_counter() - started) / load["batchesPerRound"])
    # Stops this loader's workers, which would otherwise compete with the next one's.
    batches.close()
    timed = load["rounds"] * load["batchesPerRound"]
    return {"rounds": rounds, "vertices": vertices / timed, "edges": edges / timed}


def main(load: Workload) -> None:
    warnings.simplefilter("ignore")
    folder = Path(load["folder"])
    x = torch.from_numpy(np.fromfile(folder / "features.f32", np.float32)).view(-1, load["features"])
    ends = torch.from_numpy(np.fromfile(folder / "edges.i32", np.int32)).view(2, -1).long()
    edge_index = torch.cat([ends, ends.flip(0)], dim=1)
    # Sorted by receiver, so that the loader need not map sampled edges back to their original order.
    edge_index = edge_index[:, edge_index[1].argsort()]
    graphs = {
        "SubGraph with features": Data(x=x, edge_index=edge_index),
        "SubGraph, ids only": Data(edge_index=edge_index, num_nodes=len(x)),
    }
    backend = "pyg-lib" if torch_geometric.typing.WITH_PYG_LIB else "torch-sparse"
    system = f"PyG {torch_geometric.__version__} ({backend})"
    for work, data in graphs.items():
        sampler = NeighborSampler(data, load["fanouts"], is_sorted=True)
        for workers in load["workerCounts"]:
            loader = NeighborLoader(
                data,
                load["fanouts"],
                neighbor_sampler=sampler,
                batch_size=load["batchSize"],
                shuffle=True,
                num_workers=workers,
            )
            print(json.dumps({"system": system, "work": work, "workers": workers, **measure(loader, load)}), flush=True)


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
