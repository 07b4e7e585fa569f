import { listOf, optionsOf, refuse } from "../arguments.ts";
import { show } from "../errors.ts";
import type { EdgeName, GraphTypes, NodeName } from "../graph-types.ts";
import type { AttrType } from "../schema.ts";
import { Question } from "./question.ts";
import type { NameSyntax } from "./question-syntax.ts";
import { conditionSyntax, QuestionCondition, QuestionValue } from "./question-terms.ts";
import type { WindowUnit } from "./resolve-aggregate.ts";

type TableName<G extends GraphTypes> = NodeName<G> | EdgeName<G>;

type AttrsOfType<Attrs, Type> = {
  [K in keyof Attrs & string]: [Attrs[K] & Type] extends [never] ? never : K;
}[keyof Attrs & string];

type AttrOf<G extends GraphTypes, T, Type> =
  | (T extends NodeName<G> ? AttrsOfType<G["nodes"][T]["attrs"], Type> : never)
  | (T extends EdgeName<G> ? AttrsOfType<G["edges"][T]["attrs"], Type> : never);

/** The compiler knows the keys of an edge type as its ends, and those of a vertex type as edge types. */
type KeyOf<G extends GraphTypes, T> =
  (T extends NodeName<G> ? EdgeName<G> : never) | (T extends EdgeName<G> ? "src" | "dst" : never);

type NumberColumn<G extends GraphTypes, T> = AttrOf<G, T, "int" | "float"> | "label" | "weight";
type AnyColumn<G extends GraphTypes, T> = AttrOf<G, T, AttrType> | KeyOf<G, T> | "label" | "weight" | "id" | "time";

/** `(start, end]` from a moment. The unit is days unless the graph's times are plain numbers. */
type Window = readonly [start: number, end: number, unit?: WindowUnit];

interface AggregateOptions<G extends GraphTypes, T> {
  /** Only the rows that pass. */
  readonly where?: QuestionCondition;
  /** The key, or keys, by which a row belongs to the entity, if there are several ways. */
  readonly via?: KeyOf<G, T> | readonly [KeyOf<G, T>, ...string[]];
}

function nameOf(value: unknown): NameSyntax {
  return typeof value === "string" ? { value, offset: 0 } : refuse(`Expected a name, got ${show(value)}.`);
}

/**
 * Makes the parts of a question, and the question from them. `questionBuilder` gives one.
 *
 * @example
 * const q = questionBuilder(g);
 * const churn = q.predict(q.count("orders", [0, 14]).eq(0)).forEach("customers").where(q.count("orders", [-90, 0]).gt(0));
 */
export class QuestionBuilder<G extends GraphTypes = GraphTypes> {
  readonly #check: (text: string) => unknown;

  /** @internal */
  constructor(check: (text: string) => unknown) {
    this.#check = check;
  }

  /** What to predict. `top` is the length of a ranking, 10 by default. */
  predict(
    target: QuestionValue | QuestionCondition,
    options?: { readonly top?: number },
  ): { forEach(table: TableName<G>): Question } {
    if (!(target instanceof QuestionValue || target instanceof QuestionCondition))
      refuse(`Expected a column, an aggregate or a condition to predict, got ${show(target)}.`);
    const { top } = optionsOf(options, ["top"]);
    if (top !== undefined && !Number.isInteger(top)) refuse(`"top" must be a whole number, got ${show(top)}.`);
    const rank = top === undefined ? undefined : { value: top as number, offset: 0 };
    return {
      forEach: (table) => new Question({ target: target.syntax, top: rank, entity: nameOf(table) }, this.#check),
    };
  }

  /** A column of the row that is tested, or of a table that it names. */
  column<T extends TableName<G>>(table: T, column: AnyColumn<G, T>): QuestionValue;
  /** A column of the row that some keys lead to. */
  column<T extends TableName<G>>(table: T, key: KeyOf<G, T>, ...rest: [string, ...string[]]): QuestionValue;
  column(...names: string[]): QuestionValue {
    return new QuestionValue({ kind: "column", offset: 0, names: names.map(nameOf) });
  }

  /** How many rows are in the window. With `column`, how many of them have a value in it. */
  count<T extends TableName<G>>(
    table: T,
    window: Window,
    options?: AggregateOptions<G, T> & { readonly column?: AnyColumn<G, T> },
  ): QuestionValue {
    const { column, ...rest } = optionsOf(options, ["where", "via", "column"]);
    return aggregate("COUNT", table, column, window, rest);
  }

  /** The sum of a column over the window, which is 0 if that is empty. */
  sum<T extends TableName<G>>(
    table: T,
    column: NumberColumn<G, T>,
    window: Window,
    options?: AggregateOptions<G, T>,
  ): QuestionValue {
    return aggregate("SUM", table, column, window, options);
  }

  /** The mean of a column over the window. */
  avg<T extends TableName<G>>(
    table: T,
    column: NumberColumn<G, T>,
    window: Window,
    options?: AggregateOptions<G, T>,
  ): QuestionValue {
    return aggregate("AVG", table, column, window, options);
  }

  /** The least value of a column in the window. */
  min<T extends TableName<G>>(
    table: T,
    column: AnyColumn<G, T>,
    window: Window,
    options?: AggregateOptions<G, T>,
  ): QuestionValue {
    return aggregate("MIN", table, column, window, options);
  }

  /** The greatest value of a column in the window. */
  max<T extends TableName<G>>(
    table: T,
    column: AnyColumn<G, T>,
    window: Window,
    options?: AggregateOptions<G, T>,
  ): QuestionValue {
    return aggregate("MAX", table, column, window, options);
  }

  /** The distinct values of a key or a column in the window, to be ranked. */
  listDistinct<T extends TableName<G>>(
    table: T,
    column: AnyColumn<G, T>,
    window: Window,
    options?: AggregateOptions<G, T>,
  ): QuestionValue {
    return aggregate("LIST_DISTINCT", table, column, window, options);
  }
}

function aggregate(op: string, table: unknown, column: unknown, window: unknown, options: unknown): QuestionValue {
  const [start, end, unit] = listOf("window", window);
  if (
    typeof start !== "number" ||
    typeof end !== "number" ||
    !(start < Number.POSITIVE_INFINITY) ||
    !Number.isFinite(end)
  )
    refuse(`A window is [start, end] or [start, end, unit], with numbers; got ${show(start)} and ${show(end)}.`);
  const { where, via = [] } = optionsOf(options, ["where", "via"]);
  return new QuestionValue({
    kind: "aggregate",
    offset: 0,
    op,
    table: nameOf(table),
    column: column === undefined ? undefined : nameOf(column),
    via: [via].flat().map(nameOf),
    filter: where === undefined ? undefined : conditionSyntax(where),
    start: { value: start, offset: 0 },
    end: { value: end, offset: 0 },
    unit: unit === undefined ? undefined : nameOf(unit),
  });
}
