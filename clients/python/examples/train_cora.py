"""Trains PyG's GraphSAGE on Cora with batches from Hopgraph, and prints its accuracy as a JSON line.

The manifest has "paper" vertices with a label, a split and attributes, joined by "cites" edges.
"""

import argparse
import copy
import json

import torch
from torch.nn.functional import cross_entropy
from torch_geometric.nn import GraphSAGE

from hopgraph import Loader
from hopgraph.pyg import PygLoader


@torch.no_grad()
def accuracy(model: torch.nn.Module, loader: Loader) -> float:
    model.eval()
    right = total = 0
    for data in PygLoader(loader):
        predicted = model(data.x, data.edge_index)[: data.batch_size].argmax(dim=1)
        right += int((predicted == data.y[: data.batch_size]).sum())
        total += data.batch_size
    return right / total


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifest")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--epochs", type=int, default=30)
    parser.add_argument("--command", nargs="+", default=["hopgraph"], help="such as: node dist/cli.js")
    arguments = parser.parse_args()
    torch.manual_seed(arguments.seed)

    def loader(split: str, batch_size: int, fanouts: list[int]) -> Loader:
        seeds = f'g.V("paper", {{split: "{split}"}}).batch({batch_size}).shuffle()'
        query = f'{seeds}.subgraph({{edge: "cites", direction: "in"}}, {fanouts}).alias("around")'
        return Loader(arguments.manifest, query, seed=arguments.seed, workers=0, command=arguments.command)

    with loader("train", 70, [10, 10]) as train, loader("val", 1000, [-1, -1]) as validation:
        [first, *_] = validation
        papers = first.subgraph().nodes["paper"]
        if papers.label is None:
            parser.error('"paper" has no label in the manifest')
        width = sum(attr.dense().shape[1] for attr in papers.attrs.values())
        model = GraphSAGE(width, 64, num_layers=2, out_channels=papers.label.num_classes, dropout=0.5)
        optimiser = torch.optim.Adam(model.parameters(), lr=0.01, weight_decay=5e-4)

        best, kept = 0.0, model
        for _epoch in range(arguments.epochs):
            model.train()
            for data in PygLoader(train):
                optimiser.zero_grad()
                scores = model(data.x, data.edge_index)[: data.batch_size]
                torch.autograd.backward(cross_entropy(scores, data.y[: data.batch_size]))
                optimiser.step()
            if (score := accuracy(model, validation)) > best:
                best, kept = score, copy.deepcopy(model)

    with loader("test", 1000, [-1, -1]) as test:
        print(json.dumps({"validation": {"accuracy": best}, "test": {"accuracy": accuracy(kept, test)}}))


if __name__ == "__main__":
    main()
