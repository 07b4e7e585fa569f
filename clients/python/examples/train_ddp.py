"""Trains PyG's GraphSAGE under torchrun with DistributedDataParallel. Each rank reads its own shard from Hopgraph.

    torchrun --standalone --nproc-per-node 2 train_ddp.py cora.json

The vertices have a label, attributes, and the splits "train" and "test". Rank 0 prints the result as a JSON line.
"""

import argparse
import json
from pathlib import Path

import torch
import torch.distributed as dist
from torch.nn.functional import cross_entropy
from torch.nn.parallel import DistributedDataParallel
from torch_geometric.nn import GraphSAGE

from hopgraph import Loader
from hopgraph.pyg import PygLoader, to_pyg


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("graph", help="a manifest, a stored graph or a database URL")
    parser.add_argument("--type", default="paper", help="the vertex type to classify")
    parser.add_argument("--edge", default="cites", help="the edge type to follow")
    parser.add_argument("--batch-size", type=int, default=35, help="on each rank")
    parser.add_argument("--epochs", type=int, default=30)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, help="a folder for each rank's weights and its last epoch's seeds")
    parser.add_argument("--command", nargs="+", default=["hopgraph"], help="such as: node dist/cli.js")
    return parser.parse_args()


def loader(arguments: argparse.Namespace, split: str, fanouts: list[int]) -> Loader:
    seeds = f'g.V({json.dumps(arguments.type)}, {{split: "{split}"}}).batch({arguments.batch_size}).shuffle()'
    query = f'{seeds}.subgraph({{edge: {json.dumps(arguments.edge)}, direction: "in"}}, {fanouts}).alias("around")'
    # With one seed the ranks shuffle alike, which is what makes their shards disjoint.
    return Loader(
        arguments.graph,
        query,
        seed=arguments.seed,
        rank=dist.get_rank(),
        world_size=dist.get_world_size(),
        workers=0,
        command=arguments.command,
    )


def sizes(arguments: argparse.Namespace) -> list[int]:
    """The width of the features and the number of classes. Rank 0 finds them, since another may have no seeds."""
    found = torch.zeros(2, dtype=torch.int64)
    if dist.get_rank() == 0:
        with loader(arguments, "train", [1]) as batches:
            around = next(iter(batches)).subgraph()
        label = around.nodes[arguments.type].label
        if label is None:
            raise SystemExit(f'"{arguments.type}" has no label in the graph.')
        found = torch.tensor([to_pyg(around).x.shape[1], label.num_classes])
    dist.broadcast(found, src=0)
    return [int(size) for size in found]


def train_epoch(model: DistributedDataParallel, optimiser: torch.optim.Optimizer, batches: Loader) -> list[int]:
    """Gives the store's numbers of the seeds that this rank has trained on."""
    seeds: list[int] = []
    model.module.train()
    # Ranks have as many batches unless some have fewer seeds than that. Those then follow the others' steps.
    with model.join():
        for data in PygLoader(batches):
            optimiser.zero_grad()
            scores = model(data.x, data.edge_index)[: data.batch_size]
            torch.autograd.backward(cross_entropy(scores, data.y[: data.batch_size], ignore_index=-1))
            optimiser.step()
            seeds += data.n_id[: data.batch_size].tolist()
    return seeds


@torch.no_grad()
def accuracy(model: torch.nn.Module, batches: Loader) -> float:
    """Over the labelled seeds of all ranks."""
    model.eval()
    counts = torch.zeros(2, dtype=torch.int64)
    for data in PygLoader(batches):
        predicted, labels = model(data.x, data.edge_index)[: data.batch_size].argmax(dim=1), data.y[: data.batch_size]
        counts += torch.stack([(predicted == labels).sum(), (labels >= 0).sum()])
    dist.all_reduce(counts)
    return int(counts[0]) / int(counts[1])


def main() -> None:
    arguments = parse_arguments()
    dist.init_process_group("gloo")
    rank = dist.get_rank()
    # Dropout should differ by rank. The first weights need not agree: DistributedDataParallel copies rank 0's.
    torch.manual_seed(arguments.seed + rank)
    width, classes = sizes(arguments)
    network = GraphSAGE(width, 64, num_layers=2, out_channels=classes, dropout=0.5)
    model = DistributedDataParallel(network)
    optimiser = torch.optim.Adam(model.parameters(), lr=0.01, weight_decay=5e-4)

    seeds: list[int] = []
    with loader(arguments, "train", [10, 10]) as train:
        for _epoch in range(arguments.epochs):
            seeds = train_epoch(model, optimiser, train)
    with loader(arguments, "test", [-1, -1]) as test:
        score = accuracy(network, test)

    if arguments.out is not None:
        arguments.out.mkdir(parents=True, exist_ok=True)
        torch.save({"weights": network.state_dict(), "seeds": seeds}, arguments.out / f"rank-{rank}.pt")
    if rank == 0:
        print(json.dumps({"test": {"accuracy": score}}))
    dist.destroy_process_group()


if __name__ == "__main__":
    main()
