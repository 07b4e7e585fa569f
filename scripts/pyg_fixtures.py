"""Writes packages/nn/test/fixtures/pyg: PyG's outputs and gradients on a small graph, which our layers must match.

Run it from the repository's root, with torch, torch-geometric and safetensors installed.
"""

import json
from collections.abc import Callable
from pathlib import Path

import torch
from safetensors.torch import save_file
from torch import Tensor
from torch_geometric import nn

OUT = Path("packages/nn/test/fixtures/pyg")
VERTICES, ITEMS, WIDTH, ITEM_WIDTH, EDGE_WIDTH = 9, 4, 5, 3, 2

# A self loop, parallel edges, a hub, a vertex that only sends (7), and an isolated one (8).
EDGES = [(0, 1), (1, 0), (2, 1), (2, 1), (3, 1), (4, 1), (1, 2), (3, 3), (4, 3), (5, 4), (6, 5), (0, 6), (7, 0), (5, 2)]
# Nobody buys item 3.
BUYS = [(0, 0), (0, 1), (1, 1), (2, 2), (5, 1), (5, 0)]


def plain(tensor: Tensor) -> object:
    return json.loads(json.dumps(tensor.tolist()), parse_float=lambda text: round(float(text), 7))


def randomised(module: torch.nn.Module) -> torch.nn.Module:
    """Biases start at zero, which would hide a wrong one."""
    for parameter in module.parameters():
        torch.nn.init.uniform_(parameter, -0.7, 0.7)
    return module.eval()


def case(module: torch.nn.Module, inputs: dict[str, Tensor], run: Callable[..., Tensor]) -> dict[str, object]:
    """The output, and the gradients of its sum under random weights, `mix`."""
    leaves = {name: tensor.clone().requires_grad_() for name, tensor in inputs.items()}
    output = run(randomised(module), **leaves)
    mix = torch.rand_like(output) - 0.5
    torch.autograd.backward((output * mix).sum())
    weights = dict(module.named_parameters())
    return {
        "weights": {name: plain(weight) for name, weight in weights.items()},
        "output": plain(output),
        "mix": plain(mix),
        "gradients": {name: plain(leaf.grad) for name, leaf in (weights | leaves).items() if leaf.grad is not None},
    }


def perceptron(inputs: int, outputs: int) -> torch.nn.Module:
    return torch.nn.Sequential(torch.nn.Linear(inputs, 6), torch.nn.ReLU(), torch.nn.Linear(6, outputs))


def layer_cases(x: Tensor, items: Tensor, e: Tensor, kinds: Tensor) -> dict[str, object]:
    index, buys = torch.tensor(EDGES).T, torch.tensor(BUYS).T
    plain_layers = {
        "gcn": nn.GCNConv(WIDTH, 4),
        "sage mean": nn.SAGEConv(WIDTH, 4),
        "sage sum": nn.SAGEConv(WIDTH, 4, aggr="sum"),
        "sage max": nn.SAGEConv(WIDTH, 4, aggr="max"),
        "gat": nn.GATConv(WIDTH, 3, heads=2),
        "gat averaged": nn.GATConv(WIDTH, 3, heads=2, concat=False),
        "gin": nn.GINConv(perceptron(WIDTH, 4), train_eps=True),
    }
    edge_layers = {
        "gat with edges": nn.GATConv(WIDTH, 3, heads=2, edge_dim=EDGE_WIDTH),
        "gin with edges": nn.GINEConv(perceptron(WIDTH, 4), train_eps=True, edge_dim=EDGE_WIDTH),
    }
    cases: dict[str, object] = {}
    for name, layer in plain_layers.items():
        cases[name] = case(layer, {"x": x}, lambda conv, x: conv(x, index))
    for name, layer in edge_layers.items():
        cases[name] = case(layer, {"x": x, "e": e}, lambda conv, x, e: conv(x, index, e))
    cases["rgcn"] = case(nn.RGCNConv(WIDTH, 4, 3), {"x": x}, lambda conv, x: conv(x, index, kinds))

    relations = {("v", "e", "v"): index, ("v", "buy", "item"): buys, ("item", "rev_buy", "v"): buys.flip(0)}
    sizes = {"v": WIDTH, "item": ITEM_WIDTH}
    hetero = nn.HeteroConv({key: nn.SAGEConv((sizes[key[0]], sizes[key[2]]), 4) for key in relations})

    def both_types(conv: torch.nn.Module, x: Tensor, items: Tensor) -> Tensor:
        out = conv({"v": x, "item": items}, relations)
        return torch.cat([out["v"], out["item"]])

    cases["hetero"] = case(hetero, {"x": x, "items": items}, both_types)

    # The subgraphs of the seeds 1 and 8: each seed and those that send to it.
    members, owners = torch.tensor([0, 1, 2, 3, 4, 8]), torch.tensor([0, 0, 0, 0, 0, 1])
    for name, pool in {"sum": nn.global_add_pool, "mean": nn.global_mean_pool, "max": nn.global_max_pool}.items():
        cases[f"pool {name}"] = case(torch.nn.Identity(), {"x": x}, lambda _, x, pool=pool: pool(x[members], owners))
    return cases


class TwoGats(torch.nn.Module):
    """A module as people write them, with names of its own."""

    def __init__(self) -> None:
        super().__init__()
        self.conv1 = nn.GATConv(WIDTH, 2, heads=3)
        self.conv2 = nn.GATConv(6, 3)

    def forward(self, x: Tensor, index: Tensor) -> Tensor:
        out: Tensor = self.conv2(torch.nn.functional.elu(self.conv1(x, index)), index)
        return out


def model_cases(x: Tensor) -> dict[str, object]:
    models = {
        "gcn": nn.GCN(WIDTH, 6, 2, 3),
        "sage": nn.GraphSAGE(WIDTH, 6, 3, 3),
        "gat": nn.GAT(WIDTH, 6, 2, 3, heads=2),
        "custom": TwoGats(),
    }
    for name, model in models.items():
        save_file(randomised(model).state_dict(), OUT / f"{name}.safetensors")
    save_file({key: value.half() for key, value in models["gcn"].state_dict().items()}, OUT / "gcn-half.safetensors")
    return {name: plain(model(x, torch.tensor(EDGES).T).softmax(1)) for name, model in models.items()}


def loss_cases() -> dict[str, object]:
    functional = torch.nn.functional
    labels, weights = torch.tensor([2, 0, -1, 1, 2]), torch.tensor([0.5, 3.0, 1.0])
    targets = torch.tensor([[1.0, 0, 1], [0, 1, 0], [0, 0, 1], [1, 1, 1], [1, 0, 0]])
    scores, positive, negative = 4 * torch.randn(5, 3), 2 * torch.randn(5), 2 * torch.randn(5, 3)
    a, b = torch.randn(4, 3), torch.randn(6, 3)

    def loss(inputs: dict[str, Tensor], run: Callable[..., Tensor]) -> dict[str, object]:
        given = {name: plain(tensor) for name, tensor in inputs.items()}
        return case(torch.nn.Identity(), inputs, lambda _, **leaves: run(**leaves)) | {"inputs": given}

    def binary(scores: Tensor, target: float) -> Tensor:
        return functional.binary_cross_entropy_with_logits(scores, torch.full_like(scores, target))

    pair = {"p": positive, "n": negative}
    ones = torch.ones(5, 3)
    return {
        "softmax": loss({"s": scores}, lambda s: functional.cross_entropy(s, labels, weights, ignore_index=-1)),
        "multi-label": loss(
            {"s": scores}, lambda s: functional.binary_cross_entropy_with_logits(s, targets, pos_weight=weights)
        ),
        "sigmoid": loss(pair, lambda p, n: binary(p, 1) + binary(n, 0)),
        "bpr": loss(pair, lambda p, n: -functional.logsigmoid(p[:, None] - n).mean()),
        "margin": loss(pair, lambda p, n: functional.margin_ranking_loss(p[:, None] * ones, n, ones, margin=0.5)),
        "softplus": loss(pair, lambda p, n: functional.softplus(0.5 + n - p[:, None]).mean()),
        "in-batch": loss({"a": a, "b": b}, lambda a, b: functional.cross_entropy(a @ b.T / 0.3, torch.arange(4))),
    }


def optimizer_cases() -> dict[str, object]:
    """Five clipped steps on sum(sin(w)), from the same start."""
    start = torch.linspace(-2, 2, 7)
    ends: dict[str, object] = {"start": plain(start)}
    for name, kind in {"adam": torch.optim.Adam, "adagrad": torch.optim.Adagrad}.items():
        weights = start.clone().requires_grad_()
        optimizer = kind([weights], lr=0.1, weight_decay=0.3)
        for _ in range(5):
            optimizer.zero_grad()
            torch.autograd.backward(weights.sin().sum())
            torch.nn.utils.clip_grad_norm_([weights], 1.2)
            optimizer.step()
        ends[name] = plain(weights)
    return ends


def main() -> None:
    torch.manual_seed(0)
    OUT.mkdir(parents=True, exist_ok=True)
    x, items, e = torch.randn(VERTICES, WIDTH), torch.randn(ITEMS, ITEM_WIDTH), torch.randn(len(EDGES), EDGE_WIDTH)
    kinds = torch.arange(len(EDGES)) % 3
    graph = {"edges": EDGES, "buys": BUYS, "x": plain(x), "items": plain(items), "e": plain(e), "kinds": plain(kinds)}
    cases = {
        "graph": graph,
        "layers": layer_cases(x, items, e, kinds),
        "models": model_cases(x),
        "losses": loss_cases(),
        "optimizers": optimizer_cases(),
    }
    (OUT / "cases.json").write_text(json.dumps(cases, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
