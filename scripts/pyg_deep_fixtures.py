"""Writes packages/nn/test/fixtures/pyg/deep.json and deep-*.safetensors.

They cover norms, residuals, jumps, weights, HGT, GCNII and LightGCN. Run it as pyg_fixtures.py, whose graph it reads.
"""

import json

import torch
from pyg_fixtures import BUYS, EDGES, ITEM_WIDTH, ITEMS, OUT, VERTICES, WIDTH, case, perceptron, plain, randomised
from safetensors.torch import save_file
from torch import Tensor
from torch_geometric import nn

INDEX = torch.tensor(EDGES).T


def layer_cases(x: Tensor, items: Tensor, w: Tensor) -> dict[str, object]:
    means = w / torch.zeros(VERTICES).index_add(0, INDEX[1], w)[INDEX[1]]
    adjacency = torch.zeros(VERTICES, VERTICES).index_put((INDEX[1], INDEX[0]), w, accumulate=True)
    buys = torch.tensor(BUYS).T
    relations = {("v", "e", "v"): INDEX, ("v", "buy", "item"): buys, ("item", "rev_buy", "v"): buys.flip(0)}
    # One type is as wide as the output, and so has the gate.
    hgt = nn.HGTConv({"v": WIDTH, "item": ITEM_WIDTH}, WIDTH, (["v", "item"], list(relations)), heads=1)
    wide = nn.HGTConv({"v": WIDTH, "item": ITEM_WIDTH}, 6, (["v", "item"], list(relations)), heads=3)

    def both_types(conv: torch.nn.Module, x: Tensor, items: Tensor) -> Tensor:
        out = conv({"v": x, "item": items}, relations)
        # Nobody buys the last item.
        return torch.cat([out["v"], out["item"][:-1]])

    def training(norm: torch.nn.Module, x: Tensor) -> Tensor:
        out: Tensor = norm.train()(x)
        return out

    return {
        "weighted gcn": case(nn.GCNConv(WIDTH, 4), {"x": x}, lambda conv, x: conv(x, INDEX, w)),
        "weighted sage sum": case(nn.GraphConv(WIDTH, 4), {"x": x}, lambda conv, x: conv(x, INDEX, w)),
        "weighted sage mean": case(nn.GraphConv(WIDTH, 4), {"x": x}, lambda conv, x: conv(x, INDEX, means)),
        "weighted gin": case(
            nn.DenseGINConv(perceptron(WIDTH, 4), train_eps=True), {"x": x}, lambda conv, x: conv(x, adjacency)[0]
        ),
        "weighted gat": case(
            nn.GATConv(WIDTH, 3, heads=2, edge_dim=1), {"x": x}, lambda conv, x: conv(x, INDEX, w.log1p()[:, None])
        ),
        "layer norm": case(torch.nn.LayerNorm(WIDTH), {"x": x}, training),
        "batch norm": case(torch.nn.BatchNorm1d(WIDTH), {"x": x}, training),
        "hgt": case(hgt, {"x": x, "items": items}, both_types),
        "hgt with heads": case(wide, {"x": x, "items": items}, both_types),
    }


class DeepGcn(torch.nn.Module):
    """Input and output layers, projected residuals, batch norms, and the sum of all layers."""

    def __init__(self) -> None:
        super().__init__()
        self.lin_in = torch.nn.Linear(WIDTH, 6)
        self.convs = torch.nn.ModuleList(nn.GCNConv(6, 6) for _ in range(3))
        self.lins = torch.nn.ModuleList(torch.nn.Linear(6, 6) for _ in range(3))
        self.bns = torch.nn.ModuleList(torch.nn.BatchNorm1d(6) for _ in range(3))
        self.lin_out = torch.nn.Linear(6, 3)

    def forward(self, x: Tensor, index: Tensor) -> Tensor:
        after = [self.lin_in(x)]
        for conv, residual, norm in zip(self.convs, self.lins, self.bns, strict=True):
            after.append(norm(conv(after[-1], index) + residual(after[-1])).relu())
        out: Tensor = self.lin_out(sum(after[1:]))
        return out


def model_cases(x: Tensor, w: Tensor) -> dict[str, object]:
    models = {
        "sage": nn.GraphSAGE(WIDTH, 6, 3, 3, norm="batch_norm", jk="cat"),
        "gcn": nn.GCN(WIDTH, 6, 3, 3, norm="layer_norm", norm_kwargs={"mode": "node"}, jk="max"),
        "gat": nn.GAT(WIDTH, 6, 3, 3, heads=2, norm="batch_norm", residual=True),
        "custom": DeepGcn(),
    }
    for name, model in models.items():
        for key, buffer in model.named_buffers():
            if "running" in key:
                buffer.uniform_(0.2, 0.9)
        save_file(randomised(model).state_dict(), OUT / f"deep-{name}.safetensors")
    outputs = {name: model(x, INDEX) for name, model in models.items()} | {"weighted gcn": models["gcn"](x, INDEX, w)}
    return {name: plain(output.softmax(1)) for name, output in outputs.items()}


def light_gcn_case() -> dict[str, object]:
    model = nn.LightGCN(VERTICES + ITEMS, 4, 3)
    randomised(model)
    buys = torch.tensor(BUYS).T + torch.tensor([[0], [VERTICES]])
    smoothed = model.get_embedding(torch.cat([buys, buys.flip(0)], 1))
    return {"first": plain(model.embedding.weight), "smoothed": plain(smoothed)}


def gcnii_case(x: Tensor) -> dict[str, object]:
    convs = [nn.GCN2Conv(6, alpha=0.2, theta=0.7, layer=layer) for layer in (1, 2, 3)]
    model = torch.nn.ModuleList([torch.nn.Linear(WIDTH, 6), *convs, torch.nn.Linear(6, 3)])

    def run(layers: torch.nn.ModuleList, x: Tensor) -> Tensor:
        h = initial = layers[0](x).relu()
        for conv in convs:
            h = conv(h, initial, INDEX).relu()
        out: Tensor = layers[-1](h)
        return out

    return case(model, {"x": x}, run)


def main() -> None:
    torch.manual_seed(0)
    graph = json.loads((OUT / "cases.json").read_text())["graph"]
    x, items, w = torch.tensor(graph["x"]), torch.tensor(graph["items"]), 3 * torch.rand(len(EDGES))
    cases = {
        "weights": plain(w),
        "layers": layer_cases(x, items, w),
        "models": model_cases(x, w),
        "lightgcn": light_gcn_case(),
        "gcnii": gcnii_case(x),
    }
    (OUT / "deep.json").write_text(json.dumps(cases, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
