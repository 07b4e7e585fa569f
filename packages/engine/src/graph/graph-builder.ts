import { type AttrType, type GraphTypes, HopgraphError, type IdType, show } from "@hopgraph/gsl";
import { checkManifest } from "../ingest/check-manifest.ts";
import type {
  DeclaredAttrType,
  EdgeOptions,
  GraphManifest,
  LoadOptions,
  NodeOptions,
  TableOptions,
} from "../ingest/options.ts";
import type { Graph } from "./graph.ts";
import { loadIntoMemory } from "./open-graph.ts";

type EmptyObject = Record<never, never>;

type StoredAttrType<T> = T extends "text" ? "vector" : T extends "date" ? "int" : T & AttrType;

type DeclaredAttrs<O extends TableOptions> = {
  -readonly [K in keyof O["attrs"] & string]: O["attrs"][K] extends { type: infer T extends DeclaredAttrType }
    ? StoredAttrType<T>
    : StoredAttrType<O["attrs"][K]>;
};

type JoinedAttrs<Tables> = Tables extends readonly [infer First extends TableOptions, ...infer Rest]
  ? DeclaredAttrs<First> & JoinedAttrs<Rest>
  : EmptyObject;

type NodeTypeMap = GraphTypes["nodes"];
type EdgeTypeMap = GraphTypes["edges"];

/** The declared vertex types, and those that only the edges name. */
type AllNodeTypes<N extends NodeTypeMap, E extends EdgeTypeMap> = N & {
  [T in Exclude<E[keyof E]["from" | "to"], keyof N>]: { idType: IdType; attrs: EmptyObject };
};

/** Makes a key that `Known` lacks fail to compile, as it would if the options were not generic. */
type NoExtraKeys<O, Known> = O & { readonly [K in Exclude<keyof O, keyof Known>]: never };

/**
 * Describes a graph type by type. The names given here type the queries and batches of the graph that it loads.
 *
 * @example
 * await using g = await graph()
 *   .node("user", { source: "users.csv", attrs: { age: "float" } })
 *   .edge("follows", { source: "follows.csv", from: "user", to: "user" })
 *   .load();
 */
export class GraphBuilder<N extends NodeTypeMap = EmptyObject, E extends EdgeTypeMap = EmptyObject> {
  readonly #manifest: GraphManifest;

  /** @internal */
  constructor(manifest: GraphManifest) {
    this.#manifest = manifest;
  }

  /** Adds a vertex type. */
  node<T extends string, const O extends NodeOptions = EmptyObject>(
    type: T,
    options?: NoExtraKeys<O, NodeOptions>,
  ): GraphBuilder<
    N & {
      [K in T]: {
        idType: O["idType"] extends IdType ? O["idType"] : IdType;
        attrs: DeclaredAttrs<O> & JoinedAttrs<O["join"]>;
      };
    },
    E
  > {
    return new GraphBuilder(this.#with("nodes", type, options ?? {}));
  }

  /** Adds an edge type. */
  edge<T extends string, const O extends EdgeOptions>(
    type: T,
    options: NoExtraKeys<O, EdgeOptions>,
  ): GraphBuilder<
    N,
    E & {
      [K in T]: {
        from: O["from"];
        to: O["to"];
        directed: O["directed"] extends boolean ? O["directed"] : true;
        attrs: DeclaredAttrs<O>;
      };
    }
  > {
    return new GraphBuilder(this.#with("edges", type, options));
  }

  /** Reads the tables into memory. Relative paths start from the working directory. */
  async load(options: LoadOptions = {}): Promise<Graph<{ nodes: AllNodeTypes<N, E>; edges: E }>> {
    return loadIntoMemory(checkManifest(this.#manifest, "graph()"), process.cwd(), options);
  }

  #with(group: keyof GraphManifest, type: string, options: TableOptions): GraphManifest {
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
