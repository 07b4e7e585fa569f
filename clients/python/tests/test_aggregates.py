import numpy as np
from conftest import Graph


def test_window_aggregates_are_a_matrix_with_named_columns(tmp_path):
    pay = [{"src": 0, "dst": 1, "t": 1, "amount": 2}, {"src": 0, "dst": 1, "t": 4, "amount": 5}]
    manifest = {
        "nodes": {"user": {}},
        "edges": {"pay": {"from": "user", "to": "user", "time": "t", "attrs": {"amount": "float"}}},
    }
    graph = Graph(tmp_path, manifest, user=[{"id": 0}, {"id": 1}], pay=pay)
    step = 'windowAggregate("pay", windows=[2, "all"], aggregates=[{"mean": "amount"}])'
    [batch] = graph.loader(f'g.V("user", {{ids: [0, 1], times: [5, 6]}}).{step}.alias("x")')
    result = batch.aggregates()
    assert result.columns == ("mean(pay.amount) last 2", "mean(pay.amount) all")
    np.testing.assert_array_equal(result.values, [[5, 3.5], [np.nan, np.nan]])
    np.testing.assert_array_equal(result.ids, [0, 1])
    np.testing.assert_array_equal(result.time, [5, 6])
