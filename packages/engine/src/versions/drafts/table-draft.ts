import { LIMITS, show } from "@hopgraph/gsl";
import type { PausableWork } from "../../async/time-slicer.ts";
import { limitExceeded } from "../../checks/errors.ts";
import { appendColumn, emptyLike } from "../../columns/append.ts";
import { type Column, type DenseColumn, HEAP, type ListColumn, MASKED } from "../../columns/column.ts";
import { extendView } from "../../columns/extendable.ts";
import { gather } from "../../columns/gather.ts";
import type { Vocabulary, VocabularyTerm } from "../../columns/vocabulary.ts";
import { isIdentityCode } from "../../ingest/fields/labels.ts";
import { type ColumnarTable, type ColumnMap, type NodeOrEdgeTable, plainColumn } from "../../tables/tables.ts";
import type { TypeChanges } from "../../updates/options.ts";
import { InvalidUpdateRowError, type UpdatePart } from "../../updates/parsed-update.ts";

/** Rows built at a time. */
export const PIECE_ROWS = 256;

/** The columns that the drafts compute, and do not copy from the update. */
export const STRUCTURAL_COLUMNS = ["src", "dst", "version", "set"];

/** The rows of a column, with a blank and invalid one where `rows` is masked. */
function keptRows(column: Column, rows: Int32Array): Column {
  const kept = gather(column, rows, HEAP);
  if (kept.layout === "list" || kept.blank === MASKED || kept.valid || !rows.includes(MASKED)) return kept;
  return { ...kept, valid: Uint8Array.from(rows, (row) => Number(row >= 0)) };
}

function asLists({ values }: DenseColumn): ListColumn {
  const codes = values as Int32Array;
  const offsets = new Int32Array(codes.length + 1);
  for (let row = 0; row < codes.length; row++) offsets[row + 1] = offsets[row] + Number(codes[row] >= 0);
  return { layout: "list", offsets, values: codes.filter((code) => code >= 0) };
}

/** The rows that an update will add to one table. Making them changes nothing, so the update can still be refused. */
export abstract class TableUpdateDraft<T extends NodeOrEdgeTable> {
  readonly counts = { added: 0, set: 0, removed: 0, merged: 0, skipped: 0 } satisfies TypeChanges;
  /** The vertices or edges that the update removes. */
  readonly removed = new Set<number>();
  /** The new rows, in pieces, and how many they are. */
  protected readonly pieces: ColumnMap[] = [];
  protected rows = 0;
  readonly #newTerms = new Map<string, Map<VocabularyTerm, number>>();

  constructor(
    protected readonly type: string,
    protected readonly table: T,
  ) {}

  /** A part's columns in the table's own codes and layouts. */
  protected conform(part: UpdatePart): ColumnMap {
    const given = Object.entries(part.columns).filter(([key]) => !STRUCTURAL_COLUMNS.includes(key));
    return new Map(given.map(([key, column]) => [key, this.#conform(part, key, column)]));
  }

  /** Builds whole rows from `given` at `picks`. Values that it lacks come from the table at `bases`, which may be masked. */
  protected compose(
    given: ColumnMap,
    absent: UpdatePart["absent"],
    picks: Int32Array,
    bases: Int32Array,
  ): Map<string, Column> {
    const composed = new Map<string, Column>();
    for (const [key, column] of this.table.columns) {
      if (STRUCTURAL_COLUMNS.includes(key)) continue;
      const own = given.get(key);
      const lacking = absent[key];
      const fresh = own && gather(own, picks, HEAP);
      if (!fresh || !lacking) composed.set(key, fresh ?? keptRows(column, bases));
      else {
        const both = [fresh, keptRows(column, bases)].reduce(appendColumn, emptyLike(fresh));
        const chosen = picks.map((pick, i) => i + lacking[pick] * picks.length);
        composed.set(key, gather(both, chosen, HEAP));
      }
    }
    return composed;
  }

  protected push(piece: ColumnMap, rows: number): void {
    if (rows > 0) this.pieces.push(piece);
    this.rows += rows;
  }

  /** Refuses what the table's arrays could not hold. */
  checkSize(): void {
    const mostRows = "ids" in this.table ? LIMITS.vertices : LIMITS.edges;
    const fits = ([key, column]: [string, Column]): boolean =>
      this.pieces.reduce((sum, piece) => sum + (piece.get(key)?.values.length ?? 0), column.values.length) <
      2 ** (column.layout === "list" ? 31 : 32);
    if (this.table.stored + this.rows <= mostRows && [...this.table.columns].every(fits)) return;
    throw limitExceeded(`With this update ${show(this.type)} would have more rows or values than a table can hold.`);
  }

  /** Writes the rows after the table's own, where no version sees them yet. */
  protected *writeRows(version: number): PausableWork<Pick<ColumnarTable, "columns" | "vocabularies" | "stored">> {
    const { table } = this;
    if (this.rows === 0) return { columns: table.columns, vocabularies: table.vocabularies, stored: table.stored };
    const stored = table.stored + this.rows;
    const columns = new Map(table.columns);
    for (const piece of this.pieces) {
      for (const [key, more] of piece) columns.set(key, appendColumn(columns.get(key) as Column, more));
      yield;
    }
    const versions = table.columns.get("version")?.values ?? new Float64Array();
    const values = extendView(versions as Float64Array, stored).fill(version, table.stored);
    columns.set("version", plainColumn(values));
    const vocabularies = new Map(table.vocabularies);
    for (const [key, added] of this.#newTerms)
      vocabularies.set(key, (vocabularies.get(key) as Vocabulary).withTerms([...added.keys()]));
    return { columns, vocabularies, stored };
  }

  #conform(part: UpdatePart, key: string, given: Column): Column {
    const own = this.table.columns.get(key) as Column;
    const terms = part.vocabularies[key];
    let column = given;
    if (key === "label" && terms) {
      this.#checkLabels(part, given, own);
      if (given.layout === "dense" && own.layout === "list") column = asLists(given);
    }
    if (terms) {
      const codes = terms.map((term) => this.#codeOf(key, term));
      column = { ...column, values: (column.values as Int32Array).map((code) => codes[code] ?? MASKED) };
    }
    if (column.layout === "dense" || column.weights || !(own as ListColumn).weights) return column;
    return { ...column, weights: new Float32Array(column.values.length).fill(1) };
  }

  #codeOf(key: string, term: VocabularyTerm): number {
    const known = this.table.vocabularies.get(key) as Vocabulary;
    const added = this.#newTerms.get(key) ?? new Map<VocabularyTerm, number>();
    this.#newTerms.set(key, added);
    const code = known.codeOf(term) ?? added.get(term);
    if (code !== undefined) return code;
    // Numbered classes stay their own codes, as they would be in a table loaded afresh.
    const isClassNumber = key === "label" && isIdentityCode(term);
    if (isClassNumber && [...known.values, ...added.keys()].every((label, at) => label === at))
      for (let label = known.size + added.size; label < Number(term); label++) added.set(label, label);
    added.set(term, known.size + added.size);
    return added.get(term) as number;
  }

  #checkLabels(part: UpdatePart, given: Column, own: Column): void {
    const terms = part.vocabularies.label;
    const first = this.table.vocabularies.get("label")?.at(0) ?? this.#newTerms.get("label")?.keys().next().value;
    if (given.layout === "list" && own.layout === "dense") {
      const row = given.offsets.findIndex((start, at) => given.offsets[at + 1] - start > 1);
      const problem = `there are several labels here, but a row of ${show(this.type)} has one.`;
      throw new InvalidUpdateRowError(part, row, "label", problem);
    }
    if (first === undefined || terms.length === 0 || typeof terms[0] === typeof first) return;
    const firstText = terms.findIndex((term) => Number.isNaN(Number(term)));
    const code = Math.max(0, firstText);
    const at = (given.values as Int32Array).indexOf(code);
    const row = given.layout === "dense" ? at : given.offsets.findLastIndex((start) => start <= at);
    const kind = typeof first === "number" ? "numbers" : "text";
    const problem = `${show(terms[code])} does not fit the labels of ${show(this.type)}, which are ${kind}.`;
    throw new InvalidUpdateRowError(part, row, "label", problem);
  }
}
