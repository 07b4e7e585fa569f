import type { AttrType, IdType } from "@hopgraph/gsl";
import type { Table } from "apache-arrow";

/** A column's name in the header, or its position from 0. */
export type ColumnRef = string | number;

/** What identifies a vertex: a column, the columns of a composite key, or `false` for the row's own number, from 0. */
export type KeyRef = ColumnRef | readonly ColumnRef[] | false;

/** A path, a glob or a folder; or a list of them, read in order as one table. */
export type FilePaths = string | URL | readonly (string | URL)[];

type TableOrQuery =
  { readonly table: string; readonly query?: undefined } | { readonly query: string; readonly table?: undefined };

/**
 * A table, view or SELECT in PostgreSQL. `urlFrom` names an environment variable that holds the URL.
 *
 * @example
 * const source = { urlFrom: "DATABASE_URL", query: "SELECT user_id, sku FROM orders WHERE paid" };
 */
export type PostgresSource = (
  | { readonly url: string | URL; readonly urlFrom?: undefined }
  | { readonly urlFrom: string; readonly url?: undefined }
) &
  TableOrQuery;

/**
 * A table, view or SELECT in a SQLite or DuckDB file, which is only read.
 *
 * @example
 * graph().node("user", { source: { sqlite: "shop.db", table: "users" } });
 */
export type DatabaseFileSource = (
  | { readonly sqlite: string | URL; readonly duckdb?: undefined }
  | { readonly duckdb: string | URL; readonly sqlite?: undefined }
) &
  TableOrQuery;

/** Files, an Arrow table, rows that are objects or arrays, or rows in a database. */
export type TableSource = FilePaths | Table | readonly object[] | PostgresSource | DatabaseFileSource;

/**
 * Overrides for what is otherwise detected from a file.
 *
 * @example
 * const format: FormatOptions = { header: false, delimiter: ";", decimal: ",", missing: ["NA"] };
 */
export interface FormatOptions {
  readonly header?: boolean;
  /** One character. A space stands for any run of spaces and tabs. */
  readonly delimiter?: string;
  /** Such as `utf-8`, `utf-16le` or `shift_jis`. */
  readonly encoding?: string;
  readonly decimal?: "." | ",";
  /** How to read a date such as 01/02/03. */
  readonly dateOrder?: "dmy" | "mdy" | "ymd";
  /**
   * The unit of times that are numbers, which then become epoch milliseconds, as dates do. `s` to `days` count from 1970,
   * and `spreadsheet` is a day number such as 45306.
   */
  readonly timeUnit?: "s" | "ms" | "us" | "ns" | "days" | "spreadsheet" | "yyyymmdd" | "year";
  /** What a row whose time is empty or unreadable is: an `error` (default), or the `newest` of its table. */
  readonly unknownTime?: "error" | "newest";
  /** The moment that stands for a time such as `2024-05` or `2024-Q2`, which needs it, or for a `year` (default `start`). */
  readonly periodTime?: "start" | "end";
  /** False if quotes are ordinary text, as in much TSV. */
  readonly quotes?: boolean;
  /** Cells that stand for no value, as an empty one does. */
  readonly missing?: readonly string[];
}

/**
 * Turns texts into vectors of one size, one for each. It is given up to 64 at a time, and each distinct text once.
 *
 * @example
 * const model = async (texts: string[]) => texts.map((text) => [text.length, text.split(" ").length]);
 * graph().node("film", { source: "films.csv", attrs: { plot: { type: "text", model } } });
 */
export type SentenceEncoder = (texts: string[]) => Promise<readonly ArrayLike<number>[]> | readonly ArrayLike<number>[];

/** `text` is embedded as it is loaded, and is then a `vector`. A `date` is then an `int` of epoch milliseconds. */
export type DeclaredAttrType = AttrType | "text" | "date";

/**
 * How an attribute is read. A type's name alone will do when nothing else is needed.
 *
 * @example
 * const words: AttrOptions = { type: "multihot", size: 1433 };
 * const x: AttrOptions = { type: "vector", columns: { from: 1, to: 100 } };
 */
export interface AttrOptions {
  readonly type: DeclaredAttrType;
  /** `text`: a name on the Hugging Face hub, a folder, a function, or a name under `encoders`. Default `Xenova/all-MiniLM-L6-v2`. */
  readonly model?: string | SentenceEncoder;
  /** `text`: whether a model's vector is the `mean` of the tokens' (default), or that of the first. */
  readonly pooling?: "mean" | "cls";
  /** Default: the attribute's name. */
  readonly column?: ColumnRef;
  /** `vector`: a column for each component, as a list or as the first and last position. */
  readonly columns?: readonly ColumnRef[] | { readonly from: number; readonly to: number };
  /** The width of a `vector` or `multihot`. */
  readonly size?: number;
  /** `multihot`: a column with a number for each index. */
  readonly values?: ColumnRef;
  /** `tokens`: what separates them. Default: spaces, or whichever of `|`, `,` and `;` the column mostly uses. */
  readonly delimiter?: string;
  /** `date`: in place of the table's `format.dateOrder`. */
  readonly dateOrder?: FormatOptions["dateOrder"];
  /** `date`: in place of the table's `format.timeUnit`. */
  readonly timeUnit?: FormatOptions["timeUnit"];
  /** The size of the space that a model hashes values into. */
  readonly buckets?: number;
  /** The width of the attribute's embedding in a model. */
  readonly dim?: number;
  /** Whether `has` finds rows by an index on it. */
  readonly index?: boolean;
  /** For a `string`: drops the spaces around each value, which only text files do by themselves. */
  readonly trim?: boolean;
  /** Cells that stand for no value in this attribute, beside those of `format.missing`. */
  readonly missing?: readonly string[];
}

/**
 * How a label is read. Its column alone will do when nothing else is needed.
 *
 * @example
 * graph().node("post", { source: "posts.csv", label: { column: "topic", missing: ["-1"] } });
 * graph().node("county", { source: "counties.csv", label: { column: "income", type: "number" } });
 */
type LabelOptions = (
  | { readonly column: ColumnRef; readonly columns?: undefined }
  | {
      /** A column for each target: of 0s and 1s, or of amounts if `type` is `number`. */
      readonly columns: NonNullable<AttrOptions["columns"]>;
      readonly column?: undefined;
    }
) & {
  /** `number` for amounts to predict, one or a list of them in a cell. Default `class`. */
  readonly type?: "class" | "number";
  /** What stands between the labels of a row. */
  readonly delimiter?: string;
  /** Cells that mean no label. Other columns are not affected. */
  readonly missing?: readonly string[];
  /** Cells that are classes as they are written, though they look like "no label" or like lists. */
  readonly keep?: readonly string[];
  /** Whether `Spam` and `spam` are one class. Default: only for true and false, or yes and no. */
  readonly ignoreCase?: boolean;
  /** True if a cell has a 0 or 1 for each of several targets; false if it names classes. Default: detected. */
  readonly flags?: boolean;
};

/**
 * For each split, a column that is true or 1 in its rows.
 *
 * @example
 * graph().node("paper", { source: "papers.csv", split: { test: "is_test", rest: "train" } });
 */
export interface SplitMasks {
  readonly train?: ColumnRef;
  readonly val?: ColumnRef;
  readonly test?: ColumnRef;
  /** The split of the rows that are in no mask. Default: none. */
  readonly rest?: "train" | "val" | "test";
}

export interface TableOptions {
  readonly source?: TableSource;
  readonly format?: FormatOptions;
  /** Classes, as numbers or text, unless its `type` is `number`; may be empty. A row may have several, or a 0 or 1 for each of several targets. */
  readonly label?: ColumnRef | LabelOptions;
  readonly weight?: ColumnRef;
  /** Numbers, or dates, which become epoch milliseconds. So do numbers that have a `format.timeUnit`. */
  readonly time?: ColumnRef;
  /** GraphLearn's form: one column, `attributes` unless named, whose fields are the `attrs` in order, between `:`. */
  readonly packed?: true | ColumnRef | { readonly column?: ColumnRef; readonly delimiter?: string };
  /** Names the split, such as `train`, that each row is in; may be empty. A list is the split of each path in `source`. */
  readonly split?: ColumnRef | readonly string[] | SplitMasks;
  readonly attrs?: Readonly<Record<string, DeclaredAttrType | AttrOptions>>;
}

/**
 * A vertex type. Without a `source`, its vertices are those that the edges name.
 *
 * @example
 * graph().node("paper", { source: "papers.csv", id: "doi", label: "topic" });
 */
export interface NodeOptions extends TableOptions {
  /** Default: the first column. A list is a composite key, with ids such as `7|A-17`; `false` numbers the rows from 0. */
  readonly id?: KeyRef;
  /** Default: `int` if every id of the type, in every file, is a decimal integer without leading zeros. */
  readonly idType?: IdType;
  /** Other tables with a row for each of some vertices, such as a file of labels. An id that is new adds a vertex. */
  readonly join?: readonly (Pick<NodeOptions, "format" | "label" | "split" | "attrs"> & {
    readonly id?: Exclude<KeyRef, false>;
    readonly source: TableSource;
  })[];
}

/**
 * An edge type.
 *
 * @example
 * graph().edge("buy", { source: "buys.csv", from: "user", to: "item", src: "user_id", dst: "sku" });
 */
export interface EdgeOptions extends TableOptions {
  readonly source: TableSource;
  readonly from: string;
  readonly to: string;
  /** Default: the first column. A list is a composite key; `false` is the row itself, in a vertex type with `id: false`. */
  readonly src?: KeyRef;
  /** As `src`. Default: the second column. */
  readonly dst?: KeyRef;
  /** Default true. In an undirected type, rows that are equal apart from direction are one edge. */
  readonly directed?: boolean;
  /** What to do with an end that its vertex table lacks. Default `error`. `skip` also skips an empty end. */
  readonly unknownNodes?: "error" | "add" | "skip";
  /** With `skip`, a row with an empty end makes no edge, on loading and in updates, whatever `unknownNodes` is. */
  readonly emptyEnds?: "skip";
}

/** A whole graph, as a manifest file holds it. */
export interface GraphManifest {
  readonly nodes: Readonly<Record<string, NodeOptions>>;
  readonly edges: Readonly<Record<string, EdgeOptions>>;
}

/**
 * How a graph is loaded.
 *
 * @example
 * await openGraph("graph.json", { signal: AbortSignal.timeout(60_000) });
 */
export interface LoadOptions {
  readonly signal?: AbortSignal;
  /** Called every few thousand rows, with how many of that type have been read. */
  readonly onProgress?: (progress: {
    readonly type: string;
    readonly source: string;
    readonly rows: number;
    /** While text is embedded: how far that has come, or the fetching of the model, which is then the `source`. */
    readonly embedding?: {
      readonly attr: string;
      readonly unit: "texts" | "bytes";
      readonly done: number;
      readonly total: number;
    };
  }) => void;
  /** Functions that `text` attributes name as their `model`. A stored graph needs them again to take new text. */
  readonly encoders?: Readonly<Record<string, SentenceEncoder>>;
  /** For each name that `by({ custom })` may use, the JavaScript module whose default export is that strategy. */
  readonly strategies?: Readonly<Record<string, string | URL>>;
}

/**
 * How a graph is opened.
 *
 * @example
 * await openGraph("graphs/web", { memory: "512MB" });
 */
export interface OpenOptions extends LoadOptions {
  /**
   * Bytes, or text such as `"2GB"`, for caches. With it, a stored graph stays on the disk and is sampled there. For a
   * database the default is 256 MB.
   */
  readonly memory?: number | string;
  /** For a database: the milliseconds for which it may be silent or away. Default: the URL's `timeout`, or 30,000. */
  readonly timeout?: number;
}
