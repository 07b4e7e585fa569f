"""The job of `hopgraph train --task node --model gcn` on Cora, as a full-batch PyG script: cora_pyg.py FOLDER."""

import csv
import json
import sys
from pathlib import Path

import torch
from torch import Tensor
from torch.nn.functional import cross_entropy, dropout, normalize
from torch_geometric.nn import GCNConv
from torch_geometric.utils import to_undirected

FILES = ("nodes.csv", "edges.csv")
WORDS, HIDDEN, DROPOUT = 1433, 64, 0.5
LEARNING_RATE, WEIGHT_DECAY = 0.01, 5e-4
MAX_EPOCHS, PATIENCE = 300, 100


class Gcn(torch.nn.Module):
    def __init__(self, words: Tensor, edge_index: Tensor, classes: int) -> None:
        super().__init__()
        self.words, self.edge_index = words, edge_index
        self.first, self.second = GCNConv(WORDS, HIDDEN, cached=True), GCNConv(HIDDEN, classes, cached=True)

    def forward(self) -> Tensor:
        # The words stay sparse, as they do in Hopgraph: dropout on the dense matrix would be most of an epoch.
        kept = dropout(self.words.values(), DROPOUT, self.training)
        words = torch.sparse_coo_tensor(self.words.indices(), kept, self.words.shape, is_coalesced=True)
        hidden = dropout(self.first(words, self.edge_index).relu(), DROPOUT, self.training)
        scores: Tensor = self.second(hidden, self.edge_index)
        return scores


def main(folder: Path) -> None:
    torch.manual_seed(0)
    # Weight decay drives unused weights down to denormal numbers, on which a CPU is slow.
    torch.set_flush_denormal(True)
    papers, links = (list(csv.DictReader((folder / name).read_text().splitlines())) for name in FILES)
    words = torch.zeros(len(papers), WORDS)
    for row, paper in enumerate(papers):
        words[row, [int(word) for word in paper["words"].split()]] = 1
    labels = torch.tensor([int(paper["label"]) for paper in papers])
    train, val, test = (torch.tensor([paper["split"] == name for paper in papers]) for name in ("train", "val", "test"))
    edge_index = to_undirected(torch.tensor([[int(link["src"]), int(link["dst"])] for link in links]).T)

    model = Gcn(normalize(words, p=1).to_sparse(), edge_index, int(labels.max()) + 1)
    optimiser = torch.optim.Adam(model.parameters(), LEARNING_RATE, weight_decay=WEIGHT_DECAY)
    best, best_epoch, accuracy = -1, 0, 0.0
    for epoch in range(1, MAX_EPOCHS + 1):
        optimiser.zero_grad()
        torch.autograd.backward(cross_entropy(model.train()()[train], labels[train]))
        optimiser.step()
        with torch.no_grad():
            right = model.eval()().argmax(dim=1) == labels
        if (score := int(right[val].sum())) > best:
            best, best_epoch, accuracy = score, epoch, int(right[test].sum()) / int(test.sum())
        elif epoch - best_epoch >= PATIENCE:
            break
    print(json.dumps({"test": {"accuracy": accuracy}, "epochs": epoch}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
