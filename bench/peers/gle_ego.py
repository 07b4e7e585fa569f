"""EgoGraphs from GraphLearn's samplers, called directly."""

import numpy as np
from gle_import import gl
from gle_tables import EDGE, VERTEX
from numpy.typing import NDArray
from workload import FANOUTS


def ego_layers(graph: gl.Graph, seeds: NDArray[np.int64], strategy: str = "random") -> list[gl.Nodes]:
    """The seeds and each hop. Their attributes are fetched when they are first read."""
    hops = graph.neighbor_sampler([EDGE] * len(FANOUTS), FANOUTS, strategy).get(seeds)
    return [graph.get_nodes(VERTEX, seeds), *(hops.layer_nodes(hop + 1) for hop in range(len(FANOUTS)))]


def slots(layers: list[gl.Nodes], with_features: bool) -> tuple[int, int]:
    """Reads an EgoGraph's arrays, and counts its vertices and edges."""
    sizes = [layer.float_attrs[..., 0].size if with_features else layer.ids.size for layer in layers]
    return sum(sizes), sum(sizes[1:])
