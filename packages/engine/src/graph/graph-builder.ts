import { type AttrType, type GraphTypes, HopgraphError, type IdType, show } from "@hopgraph/gsl";
import { checkManifest } from "../ingest/check-manifest.ts";
import type { EdgeOptions, LoadOptions, Manifest, NodeOptions, TableOptions } from "../ingest/options.ts";
import type { Graph } from "./graph.ts";
import { loadIntoMemory } from "./open-graph.ts";

type None = Record<never, never>;

type AttrsOf<O extends TableOptions> = {
  -readonly [K in keyof O["attrs"] & string]: O["attrs"][K] extends { type: infer T extends AttrType }
    ? T
    : O["attrs"][K] & AttrType;
};

type Joined<Tables> = Tables extends readonly [infer First extends TableOptions, ...infer Rest]
  ? AttrsOf<First> & Joined<Rest>
  : None;

type Nodes = GraphTypes["nodes"];
type EdgeTypes = GraphTypes["edges"];

/** The declared vertex types, and those that only the edges name. */
type AllNodes<N extends Nodes, E extends EdgeTypes> = N & {
  [T in Exclude<E[keyof E]["from" | "to"], keyof N>]: { idType: IdType; attrs: None };
};

/** Makes a key that `Known` lacks fail to compile, as it would if the options were not generic. */
type Exact<O, Known> = O & { readonly [K in Exclude<keyof O, keyof Known>]: never };

/**
 * Describes a graph type by type. The names given here type the queries and batches of the graph that it loads.
 *
 * @example
 * await using g = await graph()
 *   .node("user", { source: "users.csv", attrs: { age: "float" } })
 *   .edge("follows", { source: "follows.csv", from: "user", to: "user" })
 *   .load();
 */
export class GraphBuilder<N extends Nodes = None, E extends EdgeTypes = None> {
  readonly #manifest: Manifest;

  /** @internal */
  constructor(manifest: Manifest) {
    this.#manifest = manifest;
  }

  /** Adds a vertex type. */
  node<T extends string, const O extends NodeOptions = None>(
    type: T,
    options?: Exact<O, NodeOptions>,
  ): GraphBuilder<
    N & {
      [K in T]: { idType: O["idType"] extends IdType ? O["idType"] : IdType; attrs: AttrsOf<O> & Joined<O["join"]> };
    },
    E
  > {
    return new GraphBuilder(this.#with("nodes", type, options ?? {}));
  }

  /** Adds an edge type. */
  edge<T extends string, const O extends EdgeOptions>(
    type: T,
    options: Exact<O, EdgeOptions>,
  ): GraphBuilder<
    N,
    E & {
      [K in T]: {
        from: O["from"];
        to: O["to"];
        directed: O["directed"] extends boolean ? O["directed"] : true;
        attrs: AttrsOf<O>;
      };
    }
  > {
    return new GraphBuilder(this.#with("edges", type, options));
  }

  /** Reads the tables into memory. Relative paths start from the working directory. */
  async load(options: LoadOptions = {}): Promise<Graph<{ nodes: AllNodes<N, E>; edges: E }>> {
    return loadIntoMemory(checkManifest(this.#manifest, "graph()"), process.cwd(), options);
  }

  #with(group: keyof Manifest, type: string, options: TableOptions): Manifest {
    const types = this.#manifest[group];
    if (!Object.hasOwn(types, type)) return { ...this.#manifest, [group]: { ...types, [type]: options } };
    const message = `${show(type)} is declared twice. For several files, give "source" a list.`;
    throw new HopgraphError("INVALID_MANIFEST", message);
  }
}

/**
 * Starts to describe a graph.
 *
 * @example
 * const g = await graph().edge("link", { source: "links.tsv", from: "page", to: "page" }).load();
 */
export function graph(): GraphBuilder {
  return new GraphBuilder({ nodes: {}, edges: {} });
}
