import json
import subprocess
from pathlib import Path

import pytest

torch = pytest.importorskip("torch")
nn = pytest.importorskip("torch_geometric.nn")
safetensors = pytest.importorskip("safetensors.torch")

TRAIN = """
import { graph } from "hopgraph";
import { NodeClassifier, savePyg } from "hopgraph/nn";
const { model, x, edges, path } = JSON.parse(process.argv[1]);
const source = x.map((row, id) => ({ id, y: id % 3, x: row }));
const g = await graph()
  .node("v", { source, label: "y", attrs: { x: { type: "vector", size: 4 } } })
  .edge("e", { source: edges, from: "v", to: "v" })
  .load();
const query = g.V("v").subgraph({ edge: "e", direction: "in" }, ["all", "all"]).alias("s").values();
const classifier = new NodeClassifier(g, query, { model, hidden: 16, workers: 0 });
await classifier.fit({ epochs: 20 });
await savePyg(classifier, path);
console.log(JSON.stringify((await classifier.predict()).map(({ probabilities }) => [...probabilities])));
"""


@pytest.mark.parametrize(
    ("name", "kind", "options"), [("gcn", "GCN", {}), ("sage", "GraphSAGE", {}), ("gat", "GAT", {"heads": 8})]
)
def test_a_model_trained_in_node_predicts_the_same_in_pyg(tmp_path, name, kind, options):
    torch.manual_seed(0)
    x, edges, path = 5 + 9 * torch.randn(20, 4), torch.randint(20, (50, 2)), tmp_path / "model.safetensors"
    job = json.dumps({"model": name, "x": x.tolist(), "edges": edges.tolist(), "path": str(path)})
    command = ["node", "--input-type=module", "-e", TRAIN, job]
    ours = json.loads(subprocess.run(command, cwd=Path(__file__).parents[3], stdout=subprocess.PIPE, check=True).stdout)

    model = getattr(nn, kind)(4, 16, 2, 3, **options).eval()
    model.load_state_dict(safetensors.load_file(path))
    with safetensors.safe_open(path, "pt") as file:
        [scaling] = json.loads(file.metadata()["hopgraph"])["inputs"]
    scaled = (x - torch.tensor(scaling["mean"])) * torch.tensor(scaling["scale"])
    torch.testing.assert_close(model(scaled, edges.T).softmax(1), torch.tensor(ours), atol=1e-4, rtol=1e-4)
