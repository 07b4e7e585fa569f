"""From text files to GraphLearn's first EgoGraph, to be timed as a process: load_gle.py FOLDER edges|all|prepare.

`prepare` only writes every table in GraphLearn's format, and must come first if the time is to mean anything.
"""

import argparse
import json
import os

from gle_ego import ego_layers, slots
from gle_tables import TABLES, load, table
from graph_folder import GraphFolder
from protocol import claim_stdout
from workload import Round


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=GraphFolder)
    parser.add_argument("mode", choices=["edges", "all", "prepare"])
    arguments = parser.parse_args()
    folder, with_features, out = arguments.folder, arguments.mode == "all", claim_stdout()
    if arguments.mode == "prepare":
        print(json.dumps({"tables": [table(folder, name) for name in TABLES]}), file=out)
        return
    graph = load(folder, "features" if with_features else None, "plain")
    vertices, edges = slots(ego_layers(graph, Round(0, 1).seeds(folder.vertices)[0]), with_features)
    print(json.dumps({"vertices": vertices, "edges": edges}), file=out)
    # Freeing the graph piece by piece is no part of loading it.
    os._exit(0)


if __name__ == "__main__":
    main()
