"""Serves PyG's works, on the torch-sparse sampler: serve_pyg.py FOLDER. See protocol.py.

Sampling by edge weight or edge time needs pyg-lib, which is not on PyPI, so those works are absent.
"""

import sys
import warnings
from functools import cache, partial
from importlib.metadata import version

import torch
import torch_cluster  # noqa: F401 (registers torch.ops.torch_cluster)
from adjacency import adjacency_of
from graph_folder import GraphFolder
from protocol import Tallies, Tally, measure, serve
from sage_trainer import SageTrainer
from torch import Tensor
from torch_geometric.data import Data
from torch_geometric.loader import NodeLoader
from torch_geometric.nn import SAGEConv
from torch_geometric.sampler import NegativeSampling, NeighborSampler
from torch_geometric.utils import negative_sampling
from torch_settings import ALL_THREADS, ALL_WORKERS, HALF_AND_HALF, ONE_THREAD, OVERSUBSCRIBED, THREADS, Setting, under
from torch_sparse import SparseTensor
from workload import BATCH, DEEP_FANOUTS, FANOUTS, NEGATIVES, WALK_P, WALK_Q, WALK_STEPS, Round

folder = GraphFolder(sys.argv[1])


def matrix(offsets: Tensor, columns: Tensor, width: int) -> SparseTensor:
    sizes = (len(offsets) - 1, width)
    return SparseTensor(rowptr=offsets, col=columns, sparse_sizes=sizes, is_sorted=True, trust_data=True)


@cache
def graph() -> SparseTensor:
    offsets, neighbours, _ = adjacency_of(folder, torch.int64)
    return matrix(offsets, neighbours, folder.vertices)


@cache
def features() -> Tensor:
    return torch.from_numpy(folder.features())


@cache
def trainer(setting: Setting) -> SageTrainer[SparseTensor]:
    return SageTrainer(folder, SAGEConv, lambda layer, block, rows: layer((rows, rows[: block.size(0)]), block))


def loader(seeds: Tensor, fanouts: list[int], workers: int, with_features: bool) -> NodeLoader:
    """A NeighborLoader that holds compressed rows, which are smallest, but gives `edge_index`, which is fastest."""
    sampler = NeighborSampler(Data(adj_t=graph(), num_nodes=folder.vertices), fanouts)
    no_edges = torch.empty(2, 0, dtype=torch.int64)
    data = Data(x=features() if with_features else None, edge_index=no_edges, num_nodes=folder.vertices)
    return NodeLoader(data, sampler, seeds.flatten(), batch_size=BATCH, num_workers=workers)


def subgraphs(fanouts: list[int], with_features: bool, setting: Setting, turn: Round) -> Tallies:
    for batch in loader(torch.from_numpy(turn.seeds(folder.vertices)), fanouts, setting.workers, with_features):
        yield Tally(batch.num_nodes, batch.num_edges)


def blocks_of(batch: Data) -> tuple[SparseTensor, SparseTensor]:
    """Each layer's edges, cut down to the rows that the next one reads.

    `trim_to_layer` saves less, and needs counts for each hop that only pyg-lib gives. They follow from the order of
    the sample: vertices are numbered as they are found, and edges are listed by receiver.
    """
    senders, receivers = batch.edge_index
    first_hop = senders[: torch.searchsorted(receivers, BATCH)]
    near = max(BATCH, int(first_hop.max()) + 1)
    offsets = torch.searchsorted(receivers, torch.arange(near + 1))
    return matrix(offsets, senders, batch.num_nodes), matrix(offsets[: BATCH + 1], first_hop, near)


def training(setting: Setting, turn: Round) -> Tallies:
    model, seeds = trainer(setting), torch.from_numpy(turn.training_seeds(folder.vertices))
    for batch in loader(seeds, FANOUTS, setting.workers, with_features=True):
        yield Tally(batch.num_nodes, batch.num_edges, model.step(blocks_of(batch), batch.x, batch.n_id[:BATCH]))


def negatives(_: Setting, turn: Round) -> Tallies:
    """`negative_sampling` reads every edge that it is given, so it is given those of the seeds alone."""
    for seeds in torch.from_numpy(turn.seeds(folder.vertices)):
        linked = torch.stack(graph().index_select(0, seeds).coo()[:2])
        yield Tally(negative_sampling(linked, (BATCH, folder.vertices), BATCH * NEGATIVES).size(1), 0)


def unchecked_negatives(_: Setting, turn: Round) -> Tallies:
    """The draw that LinkNeighborLoader makes, which does not look at the seeds."""
    sampling = NegativeSampling("triplet", NEGATIVES)
    while True:
        yield Tally(len(sampling.sample(BATCH * NEGATIVES, "dst", folder.vertices)), 0)


def walks(_: Setting, turn: Round) -> Tallies:
    """PyG's Node2Vec now needs pyg-lib. This is the kernel that it called before."""
    offsets, neighbours, _values = graph().csr()
    for seeds in torch.from_numpy(turn.seeds(folder.vertices)):
        _paths, edges = torch.ops.torch_cluster.random_walk(offsets, neighbours, seeds, WALK_STEPS, WALK_P, WALK_Q)
        yield Tally(int((edges >= 0).sum()), 0)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    serve(
        "PyG",
        f"{version('torch-geometric')}, PyTorch {version('torch')}, torch-sparse {version('torch-sparse')}",
        {
            "subgraph-2": under([ONE_THREAD], partial(subgraphs, FANOUTS, False)),
            "subgraph-3": under([ONE_THREAD], partial(subgraphs, DEEP_FANOUTS, False)),
            "subgraph-features": under([ALL_THREADS, ALL_WORKERS], partial(subgraphs, FANOUTS, True)),
            "negatives": under(THREADS, negatives),
            "negatives-unchecked": under(THREADS, unchecked_negatives),
            "node2vec": under(THREADS, walks, "torch-cluster"),
            "train": under([ALL_THREADS, HALF_AND_HALF, ALL_WORKERS, OVERSUBSCRIBED], training),
        },
        measure,
    )
