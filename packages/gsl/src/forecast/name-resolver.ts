import { errorAt } from "../error-at.ts";
import { choices, show } from "../errors.ts";
import { tableSchema } from "../schema.ts";
import { printNames } from "./print-question.ts";
import type { NameSyntax } from "./question-syntax.ts";
import type { ForeignKey, RelationalColumn, RelationalTable } from "./relational-table.ts";
import type { ColumnOperand, KeyPath, RelationalSchema, ValueType } from "./resolved-question.ts";

/** The most keys that are followed without being named. */
const MOST_KEYS = 3;

/** Something with its usual name, and the others that it answers to. */
interface Named<T> {
  readonly item: T;
  readonly name: string;
  readonly aliases: readonly string[];
}

/** By its own name before an alias, and in its own letter case before any other. */
function findNamed<T>(given: string, all: readonly Named<T>[]): T | undefined {
  const folded = (name: string): string => name.normalize().toLowerCase();
  const isLike = (name: string): boolean => folded(name) === folded(given);
  const tests: ((named: Named<T>) => boolean)[] = [
    ({ name }) => name === given,
    ({ aliases }) => aliases.includes(given),
    ({ name }) => isLike(name),
    ({ aliases }) => aliases.some(isLike),
  ];
  return tests.map((test) => all.find(test)).find(Boolean)?.item;
}

const namedKeys = ({ of, keys }: RelationalTable): Named<ForeignKey>[] =>
  keys.map((key, at) => ({
    item: key,
    name: key.name,
    aliases: [of === "nodes" ? key.route.edge : ["src", "dst"][at]],
  }));

export const pathText = (path: KeyPath): string => printNames(path.map(({ name }) => name));

type Member = Pick<ColumnOperand, "name" | "role"> & { readonly type: ValueType | "list" | "vector" };

/** Looks up the tables, keys and columns of one question, and refuses those that there are not. */
export class NameResolver {
  constructor(
    readonly graph: RelationalSchema,
    private readonly text: string,
  ) {}

  refuse({ offset }: { readonly offset: number }, message: string): never {
    throw errorAt("INVALID_QUERY", this.text, offset, message, "Question");
  }

  #findTable(name: string): RelationalTable | undefined {
    const named = this.graph.tables.map((table) => ({ item: table, name: table.name, aliases: [table.type] }));
    return findNamed(name, named);
  }

  table(name: NameSyntax): RelationalTable {
    const valid = this.graph.tables.map((table) => table.name);
    const { value } = name;
    return this.#findTable(value) ?? this.refuse(name, `Unknown table ${show(value)}. ${choices(value, valid)}`);
  }

  parentOf({ route }: ForeignKey): RelationalTable {
    return this.graph.tables.find(({ of, type }) => of === "nodes" && type === route.from) as RelationalTable;
  }

  /** The table to which a path leads. */
  endOf(from: RelationalTable, path: KeyPath): RelationalTable {
    return path.length > 0 ? this.parentOf(path[path.length - 1]) : from;
  }

  findKey(table: RelationalTable, name: string): ForeignKey | undefined {
    return findNamed(name, namedKeys(table));
  }

  /** The keys that some names spell out, one after another. */
  keys(from: RelationalTable, names: readonly NameSyntax[]): KeyPath {
    const path: ForeignKey[] = [];
    for (const name of names) {
      const table = this.endOf(from, path);
      const valid = table.keys.map((key) => key.name);
      const problem = `${show(table.name)} has no key ${show(name.value)}.`;
      path.push(this.findKey(table, name.value) ?? this.refuse(name, `${problem} ${choices(name.value, valid)}`));
    }
    return path;
  }

  /** The shortest paths of one key or more that pass. */
  shortestPaths(from: RelationalTable, passes: (end: RelationalTable, path: KeyPath) => boolean): KeyPath[] {
    let paths: KeyPath[] = [[]];
    for (let length = 1; length <= MOST_KEYS; length++) {
      paths = paths.flatMap((path) => this.endOf(from, path).keys.map((key) => [...path, key]));
      const found = paths.filter((path) => passes(this.endOf(from, path), path));
      if (found.length > 0) return found;
    }
    return [];
  }

  #typeOf(table: RelationalTable, { kind, field }: RelationalColumn): Member["type"] {
    const { attrs, label } = tableSchema(this.graph.schema, table);
    if (kind === "category") return !field.isAttr && typeof label?.classes[0] === "number" ? "number" : "text";
    if (kind !== "number") return kind;
    return (field.isAttr ? attrs[field.name].type === "float" : field.name === "weight") ? "float32" : "number";
  }

  #members(table: RelationalTable): Named<Member>[] {
    const { schema, hasDates } = this.graph;
    const idType = (type: string): ValueType => (schema.nodes[type].idType === "int" ? "number" : "text");
    const member = (item: Member, aliases: readonly string[]): Named<Member> => ({ item, name: item.name, aliases });
    const { id, time } = table;
    return [
      ...table.columns.map((own) =>
        member({ name: own.name, role: "column", type: this.#typeOf(table, own) }, [own.field.name]),
      ),
      ...namedKeys(table).map(({ item, name, aliases }) =>
        member({ name, role: "key", type: idType(item.route.from) }, aliases),
      ),
      ...(id === undefined ? [] : [member({ name: id, role: "id", type: idType(table.type) }, ["id"])]),
      ...(time === undefined
        ? []
        : [member({ name: time, role: "time", type: hasDates ? "date" : "number" }, ["time"])]),
    ];
  }

  findMember(table: RelationalTable, name: string): Member | undefined {
    return findNamed(name, this.#members(table));
  }

  /** A column, a key, the id or the time of the table at the end of a path. */
  member(from: RelationalTable, path: KeyPath, name: NameSyntax, hint = ""): ColumnOperand {
    const table = this.endOf(from, path);
    const { type, ...member } = this.findMember(table, name.value) ?? this.#refuseColumn(table, name, hint);
    if (type === "list" || type === "vector")
      this.refuse(name, `${show(member.name)} holds a ${type} in each row, and a question takes single values.`);
    return { kind: "column", type, path, table, ...member };
  }

  #refuseColumn(table: RelationalTable, name: NameSyntax, hint: string): never {
    const valid = choices(name.value, [...new Set(this.#members(table).map((own) => own.name))]);
    const unloaded = this.graph.headerOf(table).find((own) => own.trim().toLowerCase() === name.value.toLowerCase());
    if (unloaded === undefined)
      this.refuse(name, `${show(table.name)} has no column ${show(name.value)}. ${valid}${hint}`);
    const remedy = `Add it to the "attrs" of ${show(table.type)} in the manifest.`;
    return this.refuse(name, `The column ${show(unloaded)} of ${show(table.name)} was not loaded. ${remedy} ${valid}`);
  }

  timeOf(from: RelationalTable, path: KeyPath): ColumnOperand {
    const table = this.endOf(from, path);
    const type = this.graph.hasDates ? "date" : "number";
    return { kind: "column", type, path, table, name: table.time as string, role: "time" };
  }

  /** `column`, `table.column` or `key.column`, with any more keys between, as a row of `from` sees it. */
  column(from: RelationalTable, names: readonly NameSyntax[]): ColumnOperand {
    const [first] = names;
    const last = names[names.length - 1];
    if (names.length === 1) return this.member(from, [], last, " If it is text, put it in single quotes.");
    const named = this.#findTable(first.value);
    if (named !== from && this.findKey(from, first.value))
      return this.member(from, this.keys(from, names.slice(0, -1)), last);
    const table = named ?? this.table(first);
    const start = table === from ? [] : this.#onlyPath(from, table, first, last);
    return this.member(from, [...start, ...this.keys(table, names.slice(1, -1))], last);
  }

  #onlyPath(from: RelationalTable, to: RelationalTable, at: NameSyntax, column: NameSyntax): KeyPath {
    const paths = this.shortestPaths(from, (end) => end === to);
    if (paths.length === 1) return paths[0];
    const spelled = paths.map((path) => printNames([from.name, ...path.map(({ name }) => name), column.value]));
    if (paths.length > 1)
      this.refuse(at, `Several keys of ${show(from.name)} lead to ${show(to.name)}. Write ${spelled.join(" or ")}.`);
    const isChild = this.shortestPaths(to, (end) => end === from).length > 0;
    const remedy = isChild
      ? `Each has many rows there, so use an aggregate, such as COUNT(${printNames([to.name])}.*, start, end).`
      : `Use a column of ${show(from.name)}, or of a table that one of its keys names.`;
    return this.refuse(at, `No key of ${show(from.name)} leads to ${show(to.name)}. ${remedy}`);
  }
}
