"""Trains PyG's RGCN on IMDB, full batch, and prints its test accuracy over five seeds as a JSON line.

With --search it prints the validation accuracy of each candidate setting instead, and never scores the test split.
"""

import argparse
import csv
import itertools
import json
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import mean

import torch
from torch import Tensor
from torch.nn.functional import cross_entropy, dropout
from torch_geometric.nn import RGCNConv

PEOPLE = ("director", "actor")
MAX_EPOCHS = 300
PATIENCE = 30


@dataclass(frozen=True)
class Settings:
    people: str  # "mean" of their movies' words, or "learned" embeddings
    layers: int
    hidden: int
    dropout: float
    learning_rate: float
    weight_decay: float


CHOSEN = Settings(people="mean", layers=4, hidden=64, dropout=0.5, learning_rate=0.01, weight_decay=0.01)
CANDIDATES = [
    Settings(people, layers, 64, rate, 0.01, decay)
    for people, layers, rate, decay in itertools.product(("mean", "learned"), (2, 3), (0.5, 0.7), (0.001, 0.01, 0.03))
]
# The best of that grid were at its deep end, so these go on from there.
CANDIDATES += [
    Settings("mean", layers, hidden, 0.5, rate, decay)
    for layers, hidden, rate in ((4, 64, 0.01), (5, 64, 0.01), (3, 128, 0.01), (3, 64, 0.003))
    for decay in (0.001, 0.01)
]
CANDIDATES += [Settings("learned", layers, 64, 0.5, 0.01, 0.001) for layers in (4, 5)]


@dataclass(frozen=True)
class Imdb:
    """Vertices are numbered movies first, then directors, then actors."""

    words: list[Tensor]  # sparse, one matrix for each vertex type
    edge_index: Tensor
    edge_type: Tensor
    labels: Tensor
    splits: dict[str, Tensor]


def rows_of(file: Path) -> list[dict[str, str]]:
    with file.open(encoding="utf-8", newline="") as text:
        return list(csv.DictReader(text))


def load(folder: Path) -> Imdb:
    movies = sorted(rows_of(folder / "movies.csv"), key=lambda row: int(row["id"]))
    counts = torch.zeros(len(movies), len(rows_of(folder / "vocabulary.csv")))
    for movie, row in enumerate(movies):
        for word, value in zip(row["words"].split(), row["values"].split(), strict=True):
            counts[movie, int(word)] = float(value)

    words, relations = [counts], []
    for kind in PEOPLE:
        pairs = torch.tensor([[int(row["src"]), int(row["dst"])] for row in rows_of(folder / f"movie_{kind}.csv")])
        movie_ids, person_ids = pairs.T
        edges = torch.stack([movie_ids, person_ids + sum(len(earlier) for earlier in words)])
        relations += [edges, edges.flip(0)]
        means = torch.zeros(len(rows_of(folder / f"{kind}s.csv")), counts.shape[1]).index_add(
            0, person_ids, counts[movie_ids]
        )
        words.append(means / torch.bincount(person_ids, minlength=len(means)).clamp(min=1)[:, None])

    return Imdb(
        words=[matrix.to_sparse() for matrix in words],
        edge_index=torch.cat(relations, dim=1),
        edge_type=torch.cat([torch.full((edges.shape[1],), number) for number, edges in enumerate(relations)]),
        labels=torch.tensor([int(row["label"]) for row in movies]),
        splits={
            name: torch.tensor([movie for movie, row in enumerate(movies) if row["split"] == name])
            for name in ("train", "val", "test")
        },
    )


class Rgcn(torch.nn.Module):
    """A linear input layer for each vertex type, then RGCNConv layers."""

    def __init__(self, graph: Imdb, settings: Settings) -> None:
        super().__init__()
        self.graph, self.settings = graph, settings
        self.sources = [
            matrix if kind == 0 or settings.people == "mean" else torch.eye(len(matrix)).to_sparse()
            for kind, matrix in enumerate(graph.words)
        ]
        self.inputs = torch.nn.ParameterList(
            torch.nn.init.xavier_uniform_(torch.empty(source.shape[1], settings.hidden)) for source in self.sources
        )
        widths = [settings.hidden] * settings.layers + [int(graph.labels.max()) + 1]
        self.convs = torch.nn.ModuleList(RGCNConv(a, b, 2 * len(PEOPLE)) for a, b in itertools.pairwise(widths))

    def forward(self) -> Tensor:
        x = torch.cat([source @ weight for source, weight in zip(self.sources, self.inputs, strict=True)])
        for depth, conv in enumerate(self.convs):
            x = dropout(x.relu() if depth else x, self.settings.dropout, self.training)
            x = conv(x, self.graph.edge_index, self.graph.edge_type)
        return x[: len(self.graph.labels)]


def accuracy(graph: Imdb, predicted: Tensor, split: str) -> float:
    rows = graph.splits[split]
    return int((predicted[rows] == graph.labels[rows]).sum()) / len(rows)


def train(graph: Imdb, settings: Settings, seed: int) -> Tensor:
    """Every movie's predicted class, at the epoch with the best validation accuracy."""
    torch.manual_seed(seed)
    model = Rgcn(graph, settings)
    optimiser = torch.optim.Adam(model.parameters(), settings.learning_rate, weight_decay=settings.weight_decay)
    rows = graph.splits["train"]
    best, best_epoch, kept = -1.0, 0, torch.empty(0)
    for epoch in range(MAX_EPOCHS):
        model.train()
        optimiser.zero_grad()
        torch.autograd.backward(cross_entropy(model()[rows], graph.labels[rows]))
        optimiser.step()
        model.eval()
        with torch.no_grad():
            predicted = model().argmax(dim=1)
        if (score := accuracy(graph, predicted, "val")) > best:
            best, best_epoch, kept = score, epoch, predicted
        elif epoch - best_epoch >= PATIENCE:
            break
    return kept


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds movies.csv and the other IMDB tables")
    parser.add_argument("--search", action="store_true", help="score the candidate settings on validation")
    arguments = parser.parse_args()
    # Weight decay drives unused weights down to denormal numbers, on which a CPU is slow.
    torch.set_flush_denormal(True)
    graph = load(arguments.folder)
    if arguments.search:
        for settings in CANDIDATES:
            score = mean(accuracy(graph, train(graph, settings, seed), "val") for seed in range(2))
            print(json.dumps({"validation": score, **asdict(settings)}), flush=True)
    else:
        runs = [accuracy(graph, train(graph, CHOSEN, seed), "test") for seed in range(5)]
        print(json.dumps({"accuracy": mean(runs), "runs": runs}))


if __name__ == "__main__":
    main()
