import type { PausableWork } from "../../async/time-slicer.ts";
import type { DerivedIndexes } from "../../indexes/derived-indexes.ts";
import type { EdgeSpec } from "../../ingest/check-manifest.ts";
import { type GraphReadSettings, unknownNodesRule } from "../../ingest/read-settings.ts";
import { withSchema } from "../../tables/describe.ts";
import { isRemoval } from "../../updates/expected-fields.ts";
import type { TypeChanges, UpdateResult } from "../../updates/options.ts";
import type { ParsedUpdate, UpdatePart } from "../../updates/parsed-update.ts";
import { EdgeUpdateDraft } from "./edge-draft.ts";
import { NodeUpdateDraft } from "./node-draft.ts";

const sizeOf = ({ added, set, removed }: TypeChanges): number => added + set + removed;

/** A staged update. `check` validates it and changes nothing; after that, `merge` and `write` cannot reject it. */
export class GraphUpdateDraft {
  readonly #nodes = new Map<string, NodeUpdateDraft>();
  readonly #edges = new Map<string, EdgeUpdateDraft>();

  constructor(
    private readonly derived: DerivedIndexes,
    private readonly readings: GraphReadSettings,
    private readonly change: ParsedUpdate,
  ) {}

  /** Throws an `InvalidUpdateRowError` if the change does not fit the graph. Call it first, and once. */
  *check(): PausableWork<GraphUpdateDraft> {
    const { derived, change } = this;
    for (const part of change.parts) if (isRemoval(part.action)) yield* this.#stage(part);
    for (const [type, { from, to }] of derived.tables.edges)
      if ([from, to].some((end) => this.#nodes.get(end)?.removed.size)) yield* (yield* this.#edgesOf(type)).detach();
    for (const part of change.parts) if (!isRemoval(part.action)) yield* this.#stage(part);
    for (const table of [...this.#nodes.values(), ...this.#edges.values()]) table.checkSize();
    return this;
  }

  /** Drops duplicate undirected edges. It cannot reject the change, so the change can be logged meanwhile. */
  *merge(): PausableWork<GraphUpdateDraft> {
    for (const draft of this.#edges.values()) yield* draft.merge();
    return this;
  }

  get counts(): Pick<UpdateResult, "nodes" | "edges"> {
    const countsOf = (drafts: ReadonlyMap<string, NodeUpdateDraft | EdgeUpdateDraft>): UpdateResult["nodes"] =>
      Object.fromEntries(
        [...drafts].flatMap(([type, { counts }]) => (Object.values(counts).some(Boolean) ? [[type, counts]] : [])),
      );
    return { nodes: countsOf(this.#nodes), edges: countsOf(this.#edges) };
  }

  /** How many vertices and edges it adds, sets or removes. */
  get size(): number {
    return [...this.#nodes.values(), ...this.#edges.values()].reduce((sum, { counts }) => sum + sizeOf(counts), 0);
  }

  /** Makes the next version. Every earlier version can be read meanwhile and afterwards. */
  *write(): PausableWork<DerivedIndexes> {
    const before = this.derived.tables;
    const version = before.version + 1;
    const nodes = new Map(before.nodes);
    const edges = new Map(before.edges);
    for (const [type, draft] of this.#nodes) nodes.set(type, yield* draft.write(version));
    for (const [type, draft] of this.#edges) edges.set(type, yield* draft.write(version));
    const tables = { version, compactedAt: before.compactedAt, nodes, edges };
    return yield* this.derived.next(withSchema(tables, before.schema.strategies, before));
  }

  *#stage(part: UpdatePart): PausableWork<void> {
    const { type } = part;
    const skipsMissing = this.change.missing === "skip";
    switch (part.action) {
      case "removeEdges":
        return yield* (yield* this.#edgesOf(type)).remove(part, skipsMissing);
      case "removeNodes":
        return yield* (yield* this.#nodesOf(type)).remove(part, skipsMissing);
      case "nodes":
        return yield* (yield* this.#nodesOf(type)).upsert(part);
      case "setEdges":
        return yield* (yield* this.#edgesOf(type)).set(part, skipsMissing);
      case "edges": {
        const { from, to } = this.readings.edges[type].spec as EdgeSpec;
        const unknown = [from, to].map((end) => unknownNodesRule(this.readings, type, end, this.change.unknownNodes));
        return yield* (yield* this.#edgesOf(type)).add(part, unknown);
      }
    }
  }

  *#nodesOf(type: string): PausableWork<NodeUpdateDraft> {
    const table = this.derived.nodes(type);
    yield* table.ids.prepare();
    if (!this.#nodes.has(type)) this.#nodes.set(type, new NodeUpdateDraft(type, table));
    return this.#nodes.get(type) as NodeUpdateDraft;
  }

  *#edgesOf(type: string): PausableWork<EdgeUpdateDraft> {
    const { from, to } = this.derived.edges(type);
    const ends = [yield* this.#nodesOf(from), yield* this.#nodesOf(to)];
    if (!this.#edges.has(type)) this.#edges.set(type, new EdgeUpdateDraft(type, this.derived, ends));
    return this.#edges.get(type) as EdgeUpdateDraft;
  }
}
