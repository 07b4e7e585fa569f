import { statSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { HopgraphError, show } from "@hopgraph/gsl";
import type { Column } from "../../columns/column.ts";
import { attrKey, type ColumnarTable } from "../../tables/tables.ts";
import type { AttrSpec, GraphSpec, NodeSpec, TableSpec } from "../check-manifest.ts";
import { DEFAULT_MODEL, type ModelChoice } from "./sentence-model.ts";
import { type EmbeddingRequest, namesFunction, type TextEncoders } from "./text-encoders.ts";

// Text is read as strings are, and each distinct one is then embedded once. From there on it is a vector like any other.

const HUB_NAME = /^\w[\w.-]*\/\w[\w.-]*(?:@\w[\w.-]*)?$/;

function modelOf(
  type: string,
  name: string,
  { model = DEFAULT_MODEL }: AttrSpec,
  folder: string,
  encoders: TextEncoders,
): string {
  if (typeof model === "function") {
    const own = `${type}.${name}`.replaceAll(/[/\\]/g, "_");
    encoders.add(own, model);
    return own;
  }
  if (encoders.has(model)) return model;
  const path = resolve(folder, model);
  if (isAbsolute(model) || model.startsWith(".") || statSync(path, { throwIfNoEntry: false })?.isDirectory())
    return path;
  if (HUB_NAME.test(model)) return model;
  const others = namesFunction(model) ? "no folder, and no function under the option encoders" : "and no folder";
  const problem = `is no name on the hub, such as ${show(DEFAULT_MODEL)}, ${others}`;
  throw new HopgraphError("INVALID_MANIFEST", `The model ${show(model)} of ${show(name)} of ${show(type)} ${problem}.`);
}

/** Names the model of each text attribute in the form that a graph stores. Functions are added to `encoders`. */
export function withModelsNamed(spec: GraphSpec, folder: string, encoders: TextEncoders): GraphSpec {
  function named<T extends Pick<NodeSpec, "attrs" | "join">>(type: string, table: T): T {
    const attrs = Object.entries(table.attrs).map(([name, attr]) => [
      name,
      attr.type === "text" ? { ...attr, model: modelOf(type, name, attr, folder, encoders) } : attr,
    ]);
    return {
      ...table,
      attrs: Object.fromEntries(attrs),
      ...(table.join && { join: table.join.map((own) => named(type, own)) }),
    };
  }
  const all = <T extends TableSpec>(types: Record<string, T>): Record<string, T> =>
    Object.fromEntries(Object.entries(types).map(([type, table]) => [type, named(type, table)]));
  return { nodes: all(spec.nodes), edges: all(spec.edges) };
}

/** The text attributes of a table whose models have been named. */
export const textAttrsOf = ({ attrs }: Pick<TableSpec, "attrs">): (ModelChoice & { readonly attr: string })[] =>
  Object.entries(attrs).flatMap(([attr, { type, model, pooling }]) =>
    type === "text" ? { attr, model: model as string, pooling } : [],
  );

/** The table with vectors in place of its texts. */
export async function withTextsEmbedded<T extends ColumnarTable>(
  table: T,
  spec: TableSpec,
  encoders: TextEncoders,
  context: Pick<EmbeddingRequest, "type" | "signal" | "onProgress" | "notes">,
): Promise<T> {
  const columns = new Map(table.columns);
  const vocabularies = new Map(table.vocabularies);
  const attrs = { ...table.attrs };
  for (const text of textAttrsOf(spec)) {
    const key = attrKey(text.attr);
    const codes = (columns.get(key) as Column).values as Int32Array;
    const column = await encoders.embed(codes, vocabularies.get(key)?.values as string[], { ...context, ...text });
    columns.set(key, column);
    vocabularies.delete(key);
    attrs[text.attr] = { type: "vector", size: column.size, encoder: text.model };
  }
  return { ...table, columns, vocabularies, attrs };
}
