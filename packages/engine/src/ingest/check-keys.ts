import { normalize } from "node:path";
import { show } from "@hopgraph/gsl";
import type { KeyRef, TableSource } from "./options.ts";
import { pathOf } from "./sources/find-files.ts";
import { isPaths, isSqlSource } from "./sources/source-kinds.ts";

// Whether the keys of a manifest's tables fit together.

interface KeyedNode {
  readonly source?: TableSource;
  readonly id: KeyRef;
  readonly idType?: string;
  readonly join?: readonly { readonly id?: KeyRef }[];
}

interface KeyedEdge extends Readonly<Record<"src" | "dst", KeyRef>>, Readonly<Record<"from" | "to", string>> {
  readonly source: TableSource;
}

export interface KeyProblem {
  readonly path: string[];
  readonly message: string;
}

/** Equal for two mentions of one source. Rows in memory have none, and only their number is compared, on loading. */
function identityOf(source?: TableSource): string | undefined {
  if (isPaths(source)) return JSON.stringify([source].flat().map((path) => normalize(pathOf(path))));
  const entries = isSqlSource(source) ? Object.entries(source).filter(([, value]) => value !== undefined) : undefined;
  return entries && JSON.stringify(entries.sort());
}

/** For a key that names the vertices of `type`. One column may hold composite ids as they are written. */
function partsProblem(key: KeyRef | undefined, type: string, node?: KeyedNode): string | undefined {
  if (!Array.isArray(key) || !node) return undefined;
  if (node.idType === "int") return `A composite key gives text ids, but the idType of ${show(type)} is "int".`;
  const parts = Array.isArray(node.id) ? node.id.length : 1;
  if (node.source === undefined || parts === key.length) return undefined;
  return `It has ${key.length} columns, but the id of ${show(type)} has ${parts}.`;
}

function rowNumberProblem(edge: KeyedEdge, type: string, node?: KeyedNode): string | undefined {
  const meaning = "false stands for the row's own number";
  if (edge.src === false && edge.dst === false) return `${meaning}, which only one end can be.`;
  if (node?.id !== false) return `${meaning}, so the vertex type ${show(type)} needs "id": false.`;
  const isSame = identityOf(node.source) === identityOf(edge.source);
  return isSame ? undefined : `${meaning}, so the edges need the same "source" as ${show(type)}.`;
}

function ownIdProblem(type: string, node: KeyedNode): string | undefined {
  if (node.id !== false) return partsProblem(node.id, type, node);
  if (node.source === undefined) return 'false numbers the rows of a table, so it needs a "source".';
  return node.idType === "text" ? 'false gives integer ids, but idType is "text".' : undefined;
}

export function keyProblems(
  nodes: Readonly<Record<string, KeyedNode>>,
  edges: Readonly<Record<string, KeyedEdge>>,
): KeyProblem[] {
  const problems: KeyProblem[] = [];
  const add = (path: string[], message?: string): void => void (message && problems.push({ path, message }));
  for (const [type, node] of Object.entries(nodes)) {
    add(["nodes", type, "id"], ownIdProblem(type, node));
    for (const { id } of node.join ?? []) add(["nodes", type, "join"], partsProblem(id, type, node));
  }
  for (const [name, edge] of Object.entries(edges))
    for (const end of ["src", "dst"] as const) {
      const type = end === "src" ? edge.from : edge.to;
      const node = Object.hasOwn(nodes, type) ? nodes[type] : undefined;
      const key = edge[end];
      add(["edges", name, end], key === false ? rowNumberProblem(edge, type, node) : partsProblem(key, type, node));
    }
  return problems;
}
