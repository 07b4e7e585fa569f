import type { Graph, Id } from "@hopgraph/engine";
import type { ForecastCase, RelationalGraph, TableColumn, TableRows } from "@hopgraph/engine/internal";
import { type QuestionPlan, type RelationalTable, show } from "@hopgraph/gsl";
import { modelMismatch } from "../../checks.ts";

/** A vertex whose history an example reads: its entity, or the one that a key of its entity names. */
export interface Anchor {
  readonly type: string;
  readonly key?: string;
}

/** What an example may not see, beyond its own future. */
export interface PastLimits {
  /** Nothing after this moment. */
  readonly freezeAt?: number;
  /** Nothing within this much time before its own. */
  readonly gap?: number;
}

/** A case that stands for one after a freeze. */
export interface StaleCase extends ForecastCase {
  /** How long before its time its past ends. */
  readonly staleness?: number;
}

/** The anchors of those among some cases that have one, with each one's position among the cases. */
export interface AnchorSeeds {
  readonly positions: readonly number[];
  readonly ids: readonly Id[];
  readonly times: readonly number[];
}

/** The greatest number below a time, or one very near it. */
const justBefore = (time: number): number => time - Math.max(Math.abs(time) * Number.EPSILON, 1e-300);

/** One version of a graph, as the examples of a question see it. Every read of the past takes its time from here. */
export class ForecastView {
  private constructor(
    readonly tables: RelationalGraph,
    readonly question: QuestionPlan,
    readonly entityRows: TableRows,
    readonly limits: PastLimits,
  ) {}

  static async open(tables: RelationalGraph, question: QuestionPlan, limits: PastLimits): Promise<ForecastView> {
    return new ForecastView(tables, question, await tables.rows(question.entity), limits);
  }

  get graph(): Graph {
    return this.tables.graph;
  }

  get entity(): RelationalTable {
    return this.tables.table(this.question.entity);
  }

  /** A row whose own column is predicted has no history. It is reached from its keys, and so never sees itself. */
  get readsOwnHistory(): boolean {
    return this.question.ownColumns.length === 0;
  }

  /** The newest moment that a case sees. For a row's own column, other rows of the same moment could tell its value. */
  seenTime(of: StaleCase): number {
    const { time } = of;
    const { gap = 0 } = this.limits;
    return Math.min(this.#frozenAt(of), this.readsOwnHistory ? time - gap : justBefore(time - gap));
  }

  #frozenAt({ time, staleness = 0 }: StaleCase): number {
    return Math.min(this.limits.freezeAt ?? time, time - staleness);
  }

  /** The end of the training period: the newest moment that any of some examples, in order of time, could see. */
  periodEnd(train: readonly ForecastCase[]): number {
    const { row, time } = train[train.length - 1];
    return this.seenTime({ row, time });
  }

  asSeen(cases: readonly ForecastCase[]): ForecastCase[] {
    return cases.map((own) => ({ row: own.row, time: this.seenTime(own) }));
  }

  /** Gives the row among `parents` that a case's key names, or -1 if there is none, or it began after the case's time. */
  parentFinder({ key }: Anchor, parents: TableRows): (of: ForecastCase) => number {
    const { codes } = this.#keyColumn(key as string);
    // A row of the entity's own table has the target too, and may be the very row, as the first post of a thread is.
    const isPeer = parents === this.entityRows;
    return (own) => {
      const parent = codes[own.row];
      const latest = isPeer ? this.seenTime(own) : this.#frozenAt(own);
      return parent >= 0 && parents.times && parents.times[parent] > latest ? -1 : parent;
    };
  }

  async seedsOf(anchor: Anchor, cases: readonly ForecastCase[]): Promise<AnchorSeeds> {
    const rows = await this.tables.rows({ of: "nodes", type: anchor.type });
    const found = cases.map(anchor.key === undefined ? ({ row }) => row : this.parentFinder(anchor, rows));
    const positions = [...found.keys()].filter((at) => found[at] >= 0);
    return {
      positions,
      ids: positions.map((at) => (rows.ids as ArrayLike<Id>)[found[at]]),
      times: positions.map((at) => this.seenTime(cases[at])),
    };
  }

  /** An id as every model gives it: a bigint, or text. */
  idOf(type: string, id: Id): Id {
    return this.graph.schema.nodes[type].idType === "int" ? BigInt(id) : id;
  }

  /** The id that a key of an entity's row holds. */
  keyAt(name: string, row: number): Id | undefined {
    const { codes, names } = this.#keyColumn(name);
    return names[codes[row]];
  }

  #keyColumn(name: string): Extract<TableColumn, { kind: "category" }> {
    const column = this.entityRows.columns.get(name);
    if (column?.kind === "category") return column;
    throw modelMismatch(`The model reads the key ${show(name)} of ${show(this.entity.name)}, which this graph lacks.`);
  }
}
