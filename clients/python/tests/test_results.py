import io
from itertools import pairwise

import numpy as np
import pytest

from hopgraph import Multihot, Numbers, Strings, SubGraph, Vertices, read

USERS = 'g.V("user").batch(5).shuffle().alias("u")'
BACK = '{edge: "buy", direction: "in"}'


def integer(value):
    return str(value) if isinstance(value, int) and abs(value) > 2**53 else value


def masked(values, mask):
    return [integer(value) if is_filled else None for value, is_filled in zip(values, mask, strict=True)]


def split(values, offsets):
    return [values[start:end] for start, end in pairwise(offsets)]


def present(fields):
    return {name: value for name, value in fields.items() if value is not None and value != {}}


def listed(array):
    return None if array is None else array.tolist()


def decoded(codes, names, offsets, mask):
    values = [names[code] if code >= 0 else None for code in codes]
    return values if offsets is None else masked(split(values, offsets), mask)


def attr_json(attr, mask):
    if isinstance(attr, Numbers):
        return masked(attr.values.ravel().tolist(), attr.valid.repeat(attr.dense().shape[1]))
    if isinstance(attr, Multihot):
        entries = attr.indices if attr.values is None else np.column_stack([attr.indices, attr.values])
        return masked(split(entries.tolist(), attr.offsets), mask)
    return decoded(attr.codes, attr.vocabulary, None if isinstance(attr, Strings) else attr.offsets, mask)


def rows_json(rows, mask):
    label = rows.label
    return present(
        {
            "label": label and decoded(label.codes, label.classes, label.offsets, mask),
            "weight": None if rows.weight is None else masked(rows.weight.tolist(), mask),
            "time": None if rows.time is None else masked(rows.time.tolist(), mask),
            "attrs": {name: attr_json(attr, mask) for name, attr in rows.attrs.items()},
        }
    )


def subgraph_json(graph):
    nodes = {
        name: rows_json(held, [True] * len(held.ids))
        | {"ids": [integer(value) for value in held.ids.tolist()]}
        | present({"graphIndex": listed(held.graph_index), "distances": listed(held.distances)})
        for name, held in graph.nodes.items()
    }
    data = {name: rows_json(held, [True] * held.edge_index.shape[1]) for name, held in graph.edges.items()}
    seeds = present({"seeds": graph.seeds, "seedEdges": listed(graph.seed_edges)})
    if len(nodes) == len(data) == 1:
        [only], [(name, held)] = nodes.values(), graph.edges.items()
        return only | seeds | present({"edgeIndex": held.edge_index.tolist(), "edgeData": data[name]})
    edges = {
        name: {"from": held.source, "to": held.target, "edgeIndex": held.edge_index.tolist(), **data[name]}
        for name, held in graph.edges.items()
    }
    return {"nodes": nodes, "edges": edges, **seeds}


def as_json(result):
    if isinstance(result, SubGraph):
        return subgraph_json(result)
    ends = ["ids"] if isinstance(result, Vertices) else ["src", "dst"]
    return (
        {end: masked(getattr(result, end).tolist(), result.mask) for end in ends}
        | present({"shape": list(result.shape), "offsets": listed(result.offsets)})
        | ({"types": list(result.types)} if getattr(result, "types", None) else {})
        | rows_json(result, result.mask)
    )


@pytest.mark.parametrize(
    "query",
    [
        USERS + '.outV("buy").sample(2).alias("i").inV("buy").sample(3).by("random_without_replacement").alias("p")',
        USERS + '.outE("buy").sample(3).by("topk").alias("e").inV().alias("i")',
        USERS + '.outV("buy").sample("all").alias("i").inE("buy").sample("all").alias("e")',
        USERS + '.outV("buy").sample(2).select("x").aggregate("sum").alias("i")',
        USERS + '.each(u => [u.outNeg("buy").sample(2).alias("n"), u.randomWalk("follows", {length: 3}).alias("w")])',
        USERS + '.randomWalk(["buy", {edge: "buy", direction: "in"}], {length: 3}).alias("w")',
        USERS + '.subgraph("follows", [2, 1]).alias("s")',
        USERS + '.subgraph(["follows", {edge: "buy", direction: "both"}], [1, 1], {induced: true}).alias("s")',
        USERS + '.subgraph("buy", [2], {distances: true}).alias("s")',
        'g.E("follows").batch(7).alias("e").subgraph("follows", [2], {distances: true}).alias("s")',
        'g.E("buy").batch(7).temporal().subgraph({edge: "buy", direction: "both"}, [2]).alias("s")',
        f'g.V("user").batch(1).outV("buy").sample("all").alias("i").subgraph({BACK}, [1]).alias("s")',
    ],
)
def test_arrays_hold_what_the_json_format_prints(shop, query):
    expected = shop.json(query)
    batches = list(read(io.BytesIO(shop.output(query, "arrow"))))
    assert expected
    assert [{alias: as_json(result) for alias, result in batch.items()} for batch in batches] == expected


def test_attributes_are_those_of_the_input_rows(shop):
    [batch] = shop.loader('g.V("item").alias("i")')
    items = batch.vertices("i")
    assert items.ids.dtype == np.int64
    assert items.ids.tolist() == [row["id"] for row in shop.tables["item"]]
    assert items.table_size == 8
    assert items.attrs["x"].values[2:5].tolist() == [[2, 1], [0, 0], [4, 2]]
    assert items.attrs["x"].valid[2:5].tolist() == [True, False, True]
    assert items.attrs["words"].dense()[[0, 2]].tolist() == [[0] * 7, [0, 0, 2, 0, 0, 0.5, 0]]
    assert items.attrs["flags"].dense()[:2].tolist() == [[1, 0, 0], [0, 1, 0]]
    assert items.label.dense()[:3].tolist() == [[1, 0, 0, 0, 1], [0, 0, 1, 0, 0], [0] * 5]


def test_classes_and_vocabularies_are_the_same_in_every_batch(shop):
    for batch, row in zip(shop.loader('g.V("user").batch(1).alias("u")'), shop.tables["user"], strict=True):
        users = batch.vertices()
        assert (users.label.classes, users.label.num_classes) == (["bronze", "gold", "silver"], 3)
        assert users.label.codes.tolist() == [{"bronze": 0, "gold": 1, "silver": 2, "": -1}[row["tier"]]]
        city, bio = users.attrs["city"], users.attrs["bio"]
        assert sorted(city.vocabulary) == ["Köln", "Oslo"]
        assert city.dense().tolist() == [[name == row["city"] for name in city.vocabulary]]
        assert bio.dense().tolist() == [[row["bio"].split().count(word) for word in bio.vocabulary]]


def test_masked_slots_are_never_a_real_vertex(shop):
    [batch] = shop.loader(
        'g.V("user", {ids: ["ü11"]}).outV("buy").sample(1).alias("i").inV("buy").sample(1).alias("u")'
    )
    items, users = batch.vertices("i"), batch.vertices("u")
    assert (items.ids.tolist(), users.ids.tolist(), users.label.codes.tolist()) == ([-1], [None], [-1])
    assert not any(attr.dense().any() for attr in [*items.attrs.values(), *users.attrs.values()])
    with pytest.raises(KeyError, match=r"'x'.*\['i', 'u'\]"):
        batch["x"]
    with pytest.raises(ValueError, match="holds Edges: 'i' holds Vertices"):
        batch.edges("i")
    with pytest.raises(ValueError, match="Name one alias"):
        batch.vertices()
