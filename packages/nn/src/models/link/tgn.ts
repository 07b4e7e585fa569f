import type { Graph } from "@hopgraph/engine";
import { TgatConv } from "../../conv/tgat-conv.ts";
import type { OptionsOf } from "../../option-schema.ts";
import type { Keys } from "../../tensors/keys.ts";
import { type Extra, Gnn } from "../gnn.ts";
import type { ConvSite } from "../stack.ts";
import type { TGAT_OPTIONS } from "../tgat.ts";
import type { LinkModelOptions, LinkSite } from "./link-model.ts";
import { TwoTowers } from "./two-towers.ts";
import { VertexMemory } from "./vertex-memory.ts";

/** A temporal graph network (Rossi et al., 2020): temporal attention over each vertex's features and its memory. */
export class Tgn extends TwoTowers {
  readonly #memory: VertexMemory;
  protected override readonly extra: Extra = ({ name, type }, tensors) =>
    this.#memory.forward(type, (tensors.vertices(name).ids as Keys).codes);

  constructor(site: LinkSite, options: LinkModelOptions & OptionsOf<typeof TGAT_OPTIONS>) {
    const { hidden = 64, heads } = options;
    const conv = (at: ConvSite): TgatConv => new TgatConv(at.inputSize, at.outputSize, { ...at, heads });
    super(site, options, (size, seed) => new Gnn(site.input, size, { ...options, seed }, { conv, extraSize: hidden }));
    this.#memory = this.child("memory", new VertexMemory(site, hidden, { seed: this.nextSeed() }));
  }

  override recall(graph: Graph, time: number): Promise<void> {
    return this.#memory.recall(graph, time);
  }

  override forget(): void {
    this.#memory.forget();
  }
}
