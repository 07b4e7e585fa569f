"""The benchmark's GraphSAGE and its training step, over either peer's layer."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

import torch
from graph_folder import GraphFolder
from torch import Tensor
from torch.nn import Module
from torch.nn.functional import cross_entropy, dropout

HIDDEN, DROPOUT, LEARNING_RATE = 256, 0.5, 0.003

Block = TypeVar("Block")


class SageTrainer(Generic[Block]):
    """A block holds one layer's edges. The vertices that it computes are the first of those that it reads."""

    def __init__(
        self,
        folder: GraphFolder,
        layer: Callable[[int, int, str], Module],
        convolve: Callable[[Module, Block, Tensor], Tensor],
    ) -> None:
        self.first, self.second = layer(folder.width, HIDDEN, "mean"), layer(HIDDEN, folder.classes, "mean")
        self.convolve = convolve
        self.labels = torch.from_numpy(folder.labels())
        self.optimiser = torch.optim.Adam([*self.first.parameters(), *self.second.parameters()], LEARNING_RATE)

    def step(self, blocks: Sequence[Block], features: Tensor, seeds: Tensor) -> float:
        """Returns the loss."""
        hidden = dropout(self.convolve(self.first, blocks[0], features).relu_(), DROPOUT)
        loss = cross_entropy(self.convolve(self.second, blocks[1], hidden), self.labels[seeds])
        self.optimiser.zero_grad()
        torch.autograd.backward(loss)
        self.optimiser.step()
        return loss.item()
