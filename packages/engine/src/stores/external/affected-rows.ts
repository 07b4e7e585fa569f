import type { EdgeRoute } from "@hopgraph/gsl";
import { argsort } from "../../columns/argsort.ts";
import { concatenate, pick } from "../../columns/array-ops.ts";
import { uniqueIndices } from "../../columns/distinct.ts";
import { ACTIONS, type ParsedUpdate, type UpdatePart } from "../../updates/parsed-update.ts";
import { type CatalogTable, endsOf, routesOf } from "./catalog.ts";
import { cellOf } from "./cells.ts";
import type { StoreClient } from "./store-client.ts";

const setOf = (parts: readonly Int32Array[]): Int32Array =>
  uniqueIndices(concatenate([new Int32Array(), ...parts])).values;

/**
 * For each table, the rows that some changes could read or write: the vertices that they name, the edges that they name or
 * might repeat, and the edges of the vertices that they remove. Vertices are ascending, and edges oldest first.
 */
export async function affectedRows(
  client: StoreClient,
  changes: readonly ParsedUpdate[],
): Promise<Map<CatalogTable, Int32Array>> {
  const { catalog } = client;
  const parts = changes.flatMap((change) => change.parts);
  const found = new Map(catalog.data.tables.map((table): [CatalogTable, Int32Array[]] => [table, []]));
  const addVertices = (type: string, vertices: Int32Array): unknown =>
    found.get(catalog.table({ of: "nodes", type }))?.push(vertices);

  async function named(type: string, key: string, own: readonly UpdatePart[]): Promise<Int32Array> {
    const cells = own.flatMap(({ count, columns }) =>
      Array.from({ length: count }, (_, row) => cellOf(columns[key], row)),
    );
    const vertices = setOf([await client.locateCells(type, cells)]);
    addVertices(type, vertices);
    return vertices;
  }

  async function addEdges(route: EdgeRoute, vertices: Int32Array, among?: Int32Array): Promise<void> {
    const listed = await client.listed(route, vertices, { withEdges: true, among });
    found.get(catalog.edges(route))?.push(listed.edges as Int32Array);
    addVertices(route.to, listed.vertices);
  }

  const routes = catalog.data.tables.flatMap((table) => (table.of === "edges" ? routesOf(table).slice(0, 2) : []));
  const work = catalog.data.tables.map(async (table) => {
    const own = parts.filter(({ action, type }) => ACTIONS[action] === table.of && type === table.type);
    if (table.of === "nodes") {
      const partsOf = (name: UpdatePart["action"]): UpdatePart[] => own.filter(({ action }) => action === name);
      await named(table.type, "id", partsOf("nodes"));
      const removed = await named(table.type, "id", partsOf("removeNodes"));
      for (const route of routes) if (route.from === table.type) await addEdges(route, removed);
      return;
    }
    const { from, to, directed } = endsOf(table);
    const onlyAdds = ({ action }: UpdatePart): boolean => directed && action === "edges";
    const adding = own.filter(onlyAdds);
    const others = own.filter((part) => !onlyAdds(part));
    const [src, dst] = await Promise.all(
      [others, adding].flatMap((some) => [named(from, "src", some), named(to, "dst", some)]),
    );
    await addEdges(routesOf(table)[0], src, dst);
  });
  await Promise.all(work);

  const affected = new Map<CatalogTable, Int32Array>();
  for (const [table, pieces] of found) {
    const index = setOf(pieces);
    const times = table.of === "edges" && (await client.numbers<Float64Array>(table, index, "time"));
    affected.set(table, times ? pick(index, argsort(times)) : index);
  }
  return affected;
}
