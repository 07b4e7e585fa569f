"""From CSV files to PyG's first batch, by way of pandas, to be timed as a process: load_pyg.py FOLDER edges|all."""

import argparse
import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import torch
from torch_geometric.data import Data
from torch_geometric.loader import NeighborLoader
from workload import BATCH, FANOUTS


def read(folder: Path, with_nodes: bool) -> Data:
    """The ids are taken to be 0 … n - 1 and the vertices to be in order, which spares PyG any mapping of ids."""
    edges = pd.read_csv(folder / "both-ways.csv", engine="pyarrow")
    data = Data(edge_index=torch.from_numpy(np.ascontiguousarray(edges.to_numpy().T)))
    if with_nodes:
        nodes = pd.read_csv(folder / "nodes.csv", engine="pyarrow")
        data.y = torch.tensor(nodes["label"].to_numpy())
        data.x = torch.from_numpy(nodes.iloc[:, 2:].to_numpy(np.float32)).contiguous()
    else:
        data.num_nodes = int(data.edge_index.max()) + 1
    return data


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("mode", choices=["edges", "all"])
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    data = read(arguments.folder, with_nodes=arguments.mode == "all")
    batch = next(iter(NeighborLoader(data, FANOUTS, batch_size=BATCH, shuffle=True)))
    print(json.dumps({"vertices": batch.num_nodes, "edges": batch.num_edges}))


if __name__ == "__main__":
    main()
