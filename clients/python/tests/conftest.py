import csv
import json
import subprocess
from pathlib import Path

import pytest

from hopgraph import Loader

COMMAND = ["node", str(Path(__file__).parents[3] / "dist" / "cli.js")]
BIG = 2**62


class Graph:
    """Tables written to a folder, and the command run on them."""

    def __init__(self, folder, manifest, **tables):
        self.tables = tables
        for name, rows in tables.items():
            with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, rows[0])
                writer.writeheader()
                writer.writerows(rows)
        for group in manifest.values():
            for name, options in group.items():
                options["source"] = f"{name}.csv"
        self.manifest = folder / "graph.json"
        self.manifest.write_text(json.dumps(manifest))

    def arguments(self, query, form, *flags):
        return [*COMMAND, "sample", str(self.manifest), query, "--workers=0", f"--format={form}", *flags]

    def output(self, query, form, *flags):
        return subprocess.run(self.arguments(query, form, *flags), stdout=subprocess.PIPE, check=True).stdout

    def json(self, query, *flags):
        return [json.loads(line) for line in self.output(query, "json", *flags).splitlines()]

    def loader(self, query, **options):
        return Loader(self.manifest, query, **{"workers": 0, "command": COMMAND, **options})


@pytest.fixture(scope="session")
def shop(tmp_path_factory):
    """Users with text ids buy items with 64-bit ids. The last two users have no edges."""
    user = [
        {
            "id": f"ü{u}",
            "tier": ["gold", "", "silver", "bronze"][u % 4],
            "age": 20 + u if u % 5 else "",
            "spend": u / 4 if u % 3 else "",
            "city": ["Oslo", "Köln", ""][u % 3],
            "bio": ["red red blue", "", "green"][u % 3],
            "unfilled": "",
        }
        for u in range(12)
    ]
    item = [
        {
            "id": BIG + i,
            "genres": ["0 4", "2", "", "1 2 4"][i % 4],
            "x": f"{i} {i / 2}" if i != 3 else "",
            "words": f"{i % 3} 5" if i % 4 else "",
            "counts": f"{i} 0.5" if i % 4 else "",
            "flags": i % 2,
            "stock": i + 1,
        }
        for i in range(8)
    ]
    buy = [
        {"src": f"ü{u}", "dst": BIG + (u + 3 * k) % 8, "amount": k + 1, "at": 10 * u + k + 0.5, "stars": k + 0.5}
        | {"price": 100 * u + k, "via": ["app", "web"][k % 2]}
        for u in range(10)
        for k in range(1 + u % 3)
    ]
    follows = [{"src": f"ü{u}", "dst": f"ü{(u + k) % 10}", "since": 10 * u + k} for u in range(10) for k in (1, 3)]
    user_attrs = {"age": "int", "spend": "float", "city": "string", "bio": "tokens", "unfilled": "string"}
    item_attrs = {
        "x": {"type": "vector", "size": 2},
        "words": {"type": "multihot", "size": 7, "values": "counts"},
        "flags": {"type": "multihot", "size": 3},
    }
    manifest = {
        "nodes": {
            "user": {"label": "tier", "attrs": user_attrs},
            "item": {"label": "genres", "weight": "stock", "attrs": item_attrs},
        },
        "edges": {
            "buy": {"from": "user", "to": "item", "weight": "amount", "time": "at", "label": "stars"}
            | {"attrs": {"price": "float", "via": "string"}},
            "follows": {"from": "user", "to": "user", "attrs": {"since": "int"}},
        },
    }
    return Graph(tmp_path_factory.mktemp("shop"), manifest, user=user, item=item, buy=buy, follows=follows)


@pytest.fixture(scope="session")
def clubs(tmp_path_factory):
    """Three clubs. Half the members' own hints say nothing, so only neighbours give their club away."""
    member = [{"id": v, "club": v % 3, "hint": v % 3 if v % 2 else ""} for v in range(120)]
    knows = [{"src": (v + step) % 120, "dst": v} for v in range(120) for step in (3, 9, 24)]
    manifest = {
        "nodes": {"member": {"label": "club", "attrs": {"hint": {"type": "multihot", "size": 3}}}},
        "edges": {"knows": {"from": "member", "to": "member"}},
    }
    return Graph(tmp_path_factory.mktemp("clubs"), manifest, member=member, knows=knows)
