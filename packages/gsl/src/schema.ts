/** Where an open graph is sampled. */
export type StoreName = "memory" | "disk" | "postgres" | "neo4j" | "redis";

/** Whether a vertex type's ids are integers or text. */
export type IdType = "int" | "text";

/** An id as callers give it. Integers past 2^53 are bigints or decimal text. */
export type Id = number | bigint | string;

export const ATTR_TYPES = ["int", "float", "string", "vector", "multihot", "tokens"] as const;
/** The type of an attribute. */
export type AttrType = (typeof ATTR_TYPES)[number];

/** What a `Schema` says of an attribute. */
export interface AttrSchema {
  readonly type: AttrType;
  /** The width of a `vector` or `multihot`. */
  readonly size?: number;
  /** How many embeddings the values share: text is hashed, an `int` taken modulo this, and a `float` put in bins. */
  readonly buckets?: number;
  /** The width of the attribute's embedding. */
  readonly dim?: number;
  /** Whether its manifest gave it an index. */
  readonly index?: boolean;
  /** For a `vector` that was loaded as `text`: the model's name or folder, or the function's name under `encoders`. */
  readonly encoder?: string;
  /** For an `int` that was loaded as `date`: it holds epoch milliseconds. */
  readonly isDate?: true;
  /** The distinct values of a `string` or `tokens` attribute. Batches hold positions in this list. */
  readonly vocabulary?: readonly string[];
  /** The most entries in one row of a `tokens` or `multihot` attribute. */
  readonly longest?: number;
  /** The mean and standard deviation of each component of an `int`, `float` or `vector`, over the `count` rows that have one. */
  readonly moments?: {
    readonly mean: readonly number[];
    readonly deviation: readonly number[];
    readonly count?: number;
  };
}

export interface LabelSchema {
  /** Batches hold positions in this list. */
  readonly classes: readonly (number | string)[];
  /** Whether a row may have several labels. */
  readonly multi: boolean;
  /** How many rows have a label. */
  readonly count: number;
}

/** A label that is an amount, or several. A type has this or a `label` of classes. */
export interface NumberLabelSchema {
  /** The name of each number in a row. */
  readonly columns: readonly string[];
  /** How many rows have at least one of them. */
  readonly count: number;
}

/** The last class of labels that were given as flags, after numbers and after text. A row whose flags are all 0 has it. */
export const NO_TARGET = { number: -1, text: "(none)" } as const;

/** The classes that a model predicts: all but `NO_TARGET`. */
export function targetClasses({ classes, multi }: Pick<LabelSchema, "classes" | "multi">): LabelSchema["classes"] {
  const last = classes.at(-1);
  return multi && (last === NO_TARGET.number || last === NO_TARGET.text) ? classes.slice(0, -1) : classes;
}

/** What vertex types and edge types have in common. */
export interface TableSchema {
  readonly count: number;
  readonly attrs: Readonly<Record<string, AttrSchema>>;
  readonly label?: LabelSchema;
  readonly numberLabel?: NumberLabelSchema;
  readonly weighted: boolean;
  readonly timed: boolean;
  /** How many rows each split has. */
  readonly splits: Readonly<Record<string, number>>;
}

/** What a `Schema` says of a vertex type. */
export interface NodeSchema extends TableSchema {
  readonly idType: IdType;
}

/** What a `Schema` says of an edge type. */
export interface EdgeSchema extends TableSchema {
  readonly from: string;
  readonly to: string;
  readonly directed: boolean;
  /** The most edges that leave, and that reach, one vertex. In an undirected type that joins a type to itself, both count all. */
  readonly maxDegree: { readonly out: number; readonly in: number };
  /** The times of the oldest and the newest edge, if there are any. */
  readonly timeRange?: { readonly first: number; readonly last: number };
}

/**
 * The types of a graph at one version, with their sizes. Queries are checked against it. Statistics that take a pass
 * over a table are computed when they are first read.
 *
 * @example
 * g.schema.nodes.paper.count; // 2708
 */
export interface Schema {
  readonly nodes: Readonly<Record<string, NodeSchema>>;
  readonly edges: Readonly<Record<string, EdgeSchema>>;
  /** The names of the custom strategies that the graph was given. */
  readonly strategies: readonly string[];
  readonly store: StoreName;
}

/** One vertex type or edge type. */
export interface TableRef {
  readonly of: "nodes" | "edges";
  readonly type: string;
}

export function tableSchema(schema: Schema, table: TableRef): TableSchema {
  return schema[table.of][table.type];
}

/** Whether an attribute is a fixed count of numbers, and so can be reduced or fed to a layer as it is. */
export function isDense(attr: Pick<AttrSchema, "type">): boolean {
  return attr.type === "int" || attr.type === "float" || attr.type === "vector";
}
