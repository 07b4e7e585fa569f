import numpy as np
import pytest
from conftest import Graph


@pytest.fixture(scope="module")
def homes(tmp_path_factory):
    home = [{"id": 0, "price": 123456789.12}, {"id": 1, "price": ""}, {"id": 2, "price": -1}]
    near = [{"src": 0, "dst": 2, "km": 0.5, "minutes": ""}, {"src": 1, "dst": 0, "km": 2, "minutes": 7}]
    manifest = {
        "nodes": {"home": {"label": {"column": "price", "type": "number"}}},
        "edges": {"near": {"from": "home", "to": "home", "label": {"columns": ["km", "minutes"], "type": "number"}}},
    }
    return Graph(tmp_path_factory.mktemp("homes"), manifest, home=home, near=near)


def test_amounts_keep_their_digits_and_are_nan_where_missing_or_masked(homes):
    [batch] = homes.loader('g.V("home").batch(9).alias("h").outE("near").sample(1).by("random").alias("e")')
    assert batch["h"].label is None
    assert batch["e"].number_label.columns == ("km", "minutes")
    np.testing.assert_array_equal(batch["h"].number_label.values, [[123456789.12], [np.nan], [-1]])
    np.testing.assert_array_equal(batch["e"].number_label.values, [[0.5, np.nan], [2, 7], [np.nan, np.nan]])


def test_amounts_are_y_in_pyg(homes):
    pytest.importorskip("torch")
    from hopgraph.pyg import to_pyg

    [batch] = homes.loader('g.V("home").batch(9).subgraph("near", [1]).alias("s")')
    data = to_pyg(batch["s"])
    np.testing.assert_array_equal(data.y.numpy(), np.array([123456789.12, np.nan, -1], np.float32))
    np.testing.assert_array_equal(data.edge_y.numpy(), [[0.5, np.nan], [2, 7]])
