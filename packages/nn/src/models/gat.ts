import type { Query } from "@hopgraph/engine";
import { wholeNumber } from "@hopgraph/engine/internal";
import { badArgument } from "../checks.ts";
import { GatConv } from "../conv/gat-conv.ts";
import { HEADS } from "../layer.ts";
import { integer, type OptionSchema, type OptionsOf } from "../option-schema.ts";
import { GNN_OPTIONS, Gnn } from "./gnn.ts";
import type { ModelInput } from "./model-input.ts";

export const GAT_OPTIONS = {
  ...GNN_OPTIONS,
  /** Of attention. Default: for GAT 8, or as many as divide `hidden`; for HGT 4; for TGAT and TGN 2. */
  heads: HEADS,
  /** The heads that GAT's last layer averages. Default 1. */
  outputHeads: integer(1, 1024),
};

export const headsFor = (hidden: number): number => [8, 4, 2].find((count) => hidden % count === 0) ?? 1;

/**
 * A graph attention network (Veličković et al., 2018). Hidden layers share their width among `heads` (default 8), and
 * the last averages `outputHeads` (default 1). `dropout` drops attention weights too.
 *
 * @example
 * const scores = new Gat(query, 7, { heads: 4 }).forward(toTensors(batch.egoGraph("u")));
 */
export class Gat extends Gnn {
  /** @internal */
  static override readonly optionSchema: OptionSchema = GAT_OPTIONS;

  constructor(query: Query | ModelInput, outputSize: number, options: OptionsOf<typeof GAT_OPTIONS> = {}) {
    const { hidden = 64, dropout = 0.5, heads = headsFor(hidden), outputHeads = 1 } = options;
    if (hidden % wholeNumber("heads", heads, 1) !== 0)
      throw badArgument(`"hidden" must be a multiple of "heads", got ${hidden} and ${heads}.`);
    super(query, outputSize, options, {
      conv: (site) =>
        site.isLast
          ? new GatConv(site.inputSize, outputSize, { ...site, dropout, heads: outputHeads, concat: false })
          : new GatConv(site.inputSize, hidden / heads, { ...site, dropout, heads }),
    });
  }
}
