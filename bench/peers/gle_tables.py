"""A folder's graph in GraphLearn's own text format: typed headers, tabs, and the attributes as one column."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from gle_import import gl, quieten
from graph_folder import GraphFolder
from numpy.typing import NDArray
from workload import AS_OF, CORES

VERTEX, EDGE = "v", "e"
# A loop at each vertex that says when it is sampled, since only an edge can give a query its time.
MOMENT = "m"
ENDS = "src_id:int64\tdst_id:int64"
TABLES = ("ids", "features", "plain", "weighted", "timed", "moments")


def lines_of(*columns: NDArray[np.generic]) -> Iterator[str]:
    line = "\t".join(["%d"] * len(columns)) + "\n"
    for first in range(0, len(columns[0]), 1 << 16):
        for row in zip(*(column[first : first + (1 << 16)].tolist() for column in columns), strict=True):
            yield line % row


def feature_lines(folder: GraphFolder) -> Iterator[str]:
    with (folder.path / "nodes.csv").open() as text:
        for line in islice(text, 1, None):
            yield "\t".join(line.split(",", 2))


def contents(folder: GraphFolder, name: str) -> tuple[str, Iterator[str]]:
    ids = np.arange(folder.vertices)
    match name:
        case "ids":
            return "id:int64", lines_of(ids)
        case "moments":
            return f"{ENDS}\ttimestamp:int64", lines_of(ids, ids, np.full_like(ids, AS_OF))
        case "features":
            return "id:int64\tlabel:int32\tattributes:string", feature_lines(folder)
        case "plain":
            return ENDS, lines_of(*folder.both_ways())
        case "weighted":
            return f"{ENDS}\tweight:float", lines_of(*folder.both_ways(), folder.weights())
        case "timed":
            return f"{ENDS}\ttimestamp:int64", lines_of(*folder.both_ways(), folder.times())
    raise ValueError(f"There is no table named {name}.")


def table(folder: GraphFolder, name: str) -> str:
    """The path of a table, which is written unless it is there."""
    path = folder.path / f"gle-{name}.tsv"
    if not path.exists():
        header, lines = contents(folder, name)
        unfinished = path.with_suffix(".unfinished")
        with unfinished.open("w") as text:
            text.write(f"{header}\n")
            text.writelines(lines)
        unfinished.rename(path)
    return str(path)


def load(folder: GraphFolder, nodes: str | None, edges: str) -> gl.Graph:
    """Starts GraphLearn in local mode on the tables so named. A process can hold one graph."""
    # Half of these threads load, and each reads a file from its start to reach its share: more would only repeat that.
    gl.set_inter_threadnum(2 * CORES)
    gl.set_datainit_batchsize(102_400)
    graph = gl.Graph()
    if nodes:
        featured = gl.Decoder(labeled=True, attr_types=["float"] * folder.width, attr_delimiter=",")
        graph.node(table(folder, nodes), VERTEX, featured if nodes == "features" else gl.Decoder())
    decoder = gl.Decoder(weighted=edges == "weighted", timestamped=edges == "timed")
    graph.edge(table(folder, edges), (VERTEX, VERTEX, EDGE), decoder)
    if edges == "timed":
        graph.edge(table(folder, "moments"), (VERTEX, VERTEX, MOMENT), decoder)
    graph.init()
    quieten()
    return graph
