import pytest

torch = pytest.importorskip("torch")

from torch.nn.functional import cross_entropy  # noqa: E402
from torch_geometric.data import Data, HeteroData  # noqa: E402
from torch_geometric.nn import GraphSAGE, to_hetero  # noqa: E402
from torch_geometric.utils import k_hop_subgraph, trim_to_layer  # noqa: E402

from hopgraph.pyg import PygLoader, to_pyg  # noqa: E402

BOTH_WAYS = '{edge: "buy", direction: "both"}'


def around(fanouts, options="{}"):
    seeds = 'g.V("member").batch(16).shuffle()'
    return f'{seeds}.subgraph({{edge: "knows", direction: "in"}}, {fanouts}, {options}).alias("s")'


def pairs(edge_index, sources, targets):
    return [(sources[source], targets[target]) for source, target in edge_index.T.tolist()]


@pytest.fixture(autouse=True)
def seeded():
    torch.manual_seed(0)


@pytest.mark.parametrize("options", ["{}", "{disjoint: true}"])
def test_a_model_gives_what_it_gives_on_the_whole_graph(clubs, options):
    edge_index = torch.tensor([[row["src"], row["dst"]] for row in clubs.tables["knows"]]).T
    x = torch.tensor([[float(row["hint"] == club) for club in range(3)] for row in clubs.tables["member"]])
    model = GraphSAGE(3, 8, num_layers=2)
    whole = model(x, edge_index)
    batches = list(PygLoader(clubs.loader(around([-1, -1], options))))
    assert [data.batch_size for data in batches] == [16] * 7 + [8]
    for data in batches:
        assert type(data) is Data and data.validate()
        assert data.edge_index.dtype == data.y.dtype == data.n_id.dtype == torch.int64
        assert torch.equal(data.x, x[data.n_id]) and torch.equal(data.y, data.ids % 3)
        seeds = data.n_id[: data.batch_size]
        assert torch.equal(data.n_id.unique(), k_hop_subgraph(seeds, 2, edge_index)[0])
        trimmed = model(
            data.x,
            data.edge_index,
            num_sampled_nodes_per_hop=data.num_sampled_nodes,
            num_sampled_edges_per_hop=data.num_sampled_edges,
        )
        assert len(trimmed) < data.num_nodes
        for scores in (model(data.x, data.edge_index), trimmed):
            torch.testing.assert_close(scores[: data.batch_size], whole[seeds])
        if options == "{}":
            assert data.batch is None
        else:
            assert data.batch[: data.batch_size].tolist() == list(range(data.batch_size))
            assert torch.equal(*data.batch[data.edge_index])


def test_an_unchanged_model_learns(clubs):
    model = GraphSAGE(3, 16, num_layers=2, out_channels=3)
    optimiser = torch.optim.Adam(model.parameters(), lr=0.02)
    losses = []
    with clubs.loader(around([2, 2])) as loader:
        batches = PygLoader(loader)
        for _ in range(5):
            for data in batches:
                optimiser.zero_grad()
                loss = cross_entropy(model(data.x, data.edge_index)[: data.batch_size], data.y[: data.batch_size])
                loss.backward()
                optimiser.step()
                losses.append(loss.item())
    assert len(losses) == 40
    assert max(losses[-8:]) < losses[0] / 10


def test_data_holds_the_input_rows(shop):
    [batch] = shop.loader('g.V("user").subgraph({edge: "follows", direction: "in"}, [-1]).alias("s")')
    data = to_pyg(batch.subgraph())
    users = shop.tables["user"]
    assert data.ids == [row["id"] for row in users]
    assert data.x.tolist() == [[row["age"] or 0, row["spend"] or 0] for row in users]
    assert data.y.tolist() == [1, -1, 2, 0] * 3
    since = dict(zip(pairs(data.edge_index, data.ids, data.ids), data.edge_attr.tolist(), strict=True))
    assert since == {(row["src"], row["dst"]): [row["since"]] for row in shop.tables["follows"]}

    attrs = batch.subgraph().nodes["user"].attrs
    assert [[*attrs["city"].vocabulary, ""][code] for code in data.city_codes] == [row["city"] for row in users]
    bios = [[attrs["bio"].vocabulary[code] for code in codes if code >= 0] for codes in data.bio_codes]
    assert bios == [row["bio"].split() for row in users]

    chosen = to_pyg(batch.subgraph(), features={"user": ["city", "age"], "follows": []}, hetero=True)
    assert chosen["user"].x.shape == (12, 3) and torch.equal(chosen["user"].x[:, 2], data.x[:, 0])
    assert "edge_attr" not in chosen["user", "follows", "user"]
    for features, message in [({"user": ["height"]}, "list out of.*'age'"), ({"users": []}, "types are")]:
        with pytest.raises(ValueError, match=message):
            to_pyg(batch.subgraph(), features=features)


def test_several_types_are_hetero_data(shop):
    bought = {(row["src"], row["dst"]): row for row in shop.tables["buy"]}
    batches = list(PygLoader(shop.loader(f'g.V("user").batch(5).subgraph({BOTH_WAYS}, [2, 2]).alias("s")')))
    model = to_hetero(GraphSAGE(-1, 4, num_layers=2), batches[0].metadata())
    assert [data["user"].batch_size for data in batches] == [5, 5, 2]
    for data in batches:
        assert type(data) is HeteroData and data.validate()
        assert set(data.edge_types) == {("user", "buy", "item"), ("item", "rev_buy", "user")}
        assert (data["item"].x.shape[1], data["item"].y.shape[1], data["item"].y.dtype) == (12, 5, torch.float32)
        for name, flipped in [("buy", False), ("rev_buy", True)]:
            edges = data[name]
            ends = edges.edge_index.flip(0) if flipped else edges.edge_index
            rows = [bought[pair] for pair in pairs(ends, data["user"].ids, data["item"].ids.tolist())]
            assert edges.edge_attr.tolist() == [[row["price"]] for row in rows]
            assert edges.edge_weight.tolist() == [row["amount"] for row in rows]
            assert edges.edge_time.tolist() == [row["at"] for row in rows]
        assert model(data.x_dict, data.edge_index_dict)["user"].shape == (data["user"].num_nodes, 4)
        _, kept, _ = trim_to_layer(
            1, data.num_sampled_nodes_dict, data.num_sampled_edges_dict, data.x_dict, data.edge_index_dict
        )
        assert kept["user", "buy", "item"].numel() == 0
        assert torch.equal(kept["item", "rev_buy", "user"], data["rev_buy"].edge_index)


def test_seed_edges_are_the_edge_label_index(shop):
    [data] = PygLoader(shop.loader('g.E("follows").subgraph("follows", [1], {induced: true}).alias("s")'))
    assert pairs(data.edge_label_index, data.ids, data.ids) == [(r["src"], r["dst"]) for r in shop.tables["follows"]]
    assert "num_sampled_edges" not in data


@pytest.mark.parametrize(
    ("source", "edges", "relation"),
    [
        ('E("buy")', BOTH_WAYS, ("user", "buy", "item")),
        ('E("buy")', '"follows"', ("user", "buy", "item")),
        ('E("buy", {reverse: true})', BOTH_WAYS, ("item", "rev_buy", "user")),
    ],
)
def test_seed_edges_between_types_belong_to_their_relation(shop, source, edges, relation):
    [data] = PygLoader(shop.loader(f'g.{source}.subgraph({edges}, [1]).alias("s")'))
    assert data.validate() and set(data.edge_index_dict) == set(data.edge_types)
    ends = data[relation].edge_label_index
    found = pairs(ends if relation[0] == "user" else ends.flip(0), data["user"].ids, data["item"].ids.tolist())
    assert found == [(row["src"], row["dst"]) for row in shop.tables["buy"]]
