import { randomUUID } from "node:crypto";
import { HopgraphError } from "@hopgraph/gsl";
import { Pace } from "../../async/pace.ts";
import { pack, unpack } from "../../columns/pack.ts";
import type { Argument } from "../../connections/redis-connection.ts";
import { BadRow } from "../../updates/change.ts";
import type { CheckedUpdate } from "../../updates/check-update.ts";
import type { UpdateResult } from "../../updates/options.ts";
import { readUpdate } from "../../updates/read-update.ts";
import { repeatedVersion } from "../../versions/applied-keys.ts";
import { catalogText } from "../databases/stored-catalog.ts";
import type { Catalog } from "../external/catalog.ts";
import { readingsOf } from "../external/load-graph-part.ts";
import { patchOf } from "../external/patch-of.ts";
import type { RemoteStore } from "../external/remote-store.ts";
import { DECIDE, LOOK, PUBLISH } from "./graph-scripts.ts";
import { graphKey, partitionKey, type RedisLayout } from "./layout.ts";
import { PatchWrites } from "./patch-writes.ts";
import type { RedisLink } from "./redis-link.ts";
import { WRITE_VERSION } from "./scripts.ts";

// No script spans shards, so an update is decided in one place, written to each partition, and then published. Writers take no
// lock: one that loses the race builds on the winner's version, and one that finds an update half written finishes it.

/** All that it takes to finish an update. */
interface Pending {
  readonly version: number;
  readonly catalog: string;
  readonly writes: readonly (readonly (string | Uint8Array)[])[];
}

async function finish(link: RedisLink, layout: RedisLayout, { version, catalog, writes }: Pending): Promise<void> {
  const given = (value: string | Uint8Array): Argument =>
    typeof value === "string" ? value : Buffer.from(value.buffer, value.byteOffset, value.length);
  await link.replicated();
  await Promise.all(
    writes.map((own, partition) =>
      link.script(WRITE_VERSION, partitionKey(layout, partition), [version, ...own.map(given)]),
    ),
  );
  await link.replicated();
  await link.script(PUBLISH, graphKey(link.address), [layout.tag, version, catalog]);
  await link.replicated();
}

export async function updateGraph(
  link: RedisLink,
  update: CheckedUpdate,
  newest: () => Promise<RemoteStore>,
): Promise<UpdateResult> {
  const key = graphKey(link.address);
  const first = await newest();
  const { change, notes, locate } = await readUpdate(update, first.schema, readingsOf(first.parts.catalog), new Pace());
  for (let store = first; ; store = await newest()) {
    const catalog = store.parts.catalog as Catalog<RedisLayout>;
    const [, unfinished, applied] = await link.script<(Buffer | null)[]>(LOOK, key, [change.key ?? ""]);
    if (unfinished) {
      await finish(link, catalog.own, unpack(unfinished) as Pending);
      continue;
    }
    if (applied && change.key !== undefined) {
      const [version, digest] = String(applied).split(" ");
      return {
        version: repeatedVersion(change, { version: Number(version), digest }),
        applied: false,
        nodes: {},
        edges: {},
        notes: [...notes],
      };
    }
    const { patch, counts } = await patchOf(store.remote, [change]).catch(async (error) => {
      throw error instanceof BadRow ? await locate(error) : error;
    });
    const { version } = patch.catalog;
    const writes = (await new PatchWrites(catalog, patch).byPartition(link)).map((own) => own.flat());
    const pending = { version, catalog: catalogText(patch.catalog), writes };
    const remembered = change.key === undefined ? [] : [change.key, `${version} ${change.digest}`];
    const decision = [
      catalog.own.tag,
      store.version,
      randomUUID(),
      Buffer.concat(pack(pending)),
      Math.ceil(2 * link.address.timeout),
      ...remembered,
    ];
    if ((await link.script<number>(DECIDE, key, decision)) === 0) continue;
    await finish(link, catalog.own, pending).catch((error) => {
      const fate = `The update has been decided as version ${version} all the same, and the next update will finish it.`;
      const advice = change.key === undefined ? "Do not send it again." : "Send it again under its key.";
      throw error instanceof HopgraphError
        ? new HopgraphError(error.code, `${error.message} ${fate} ${advice}`)
        : error;
    });
    return { version, applied: true, ...counts, notes: [...notes] };
  }
}
