import { randomUUID } from "node:crypto";
import { HopgraphError } from "@hopgraph/gsl";
import { TimeSlicer } from "../../async/time-slicer.ts";
import { pack, unpack } from "../../columns/pack.ts";
import type { RedisArgument } from "../../connections/redis-connection.ts";
import type { CheckedUpdate } from "../../updates/check-update.ts";
import type { UpdateResult } from "../../updates/options.ts";
import { InvalidUpdateRowError } from "../../updates/parsed-update.ts";
import { readUpdate } from "../../updates/read-update.ts";
import { repeatedVersion } from "../../versions/idempotency-keys.ts";
import { catalogText } from "../databases/stored-catalog.ts";
import type { StoreCatalog } from "../external/catalog.ts";
import type { ExternalStore } from "../external/external-store.ts";
import { readingsOf } from "../external/load-graph-part.ts";
import { patchOf } from "../external/patch-of.ts";
import { DECIDE, PUBLISH, WRITER_STATE } from "./graph-scripts.ts";
import { graphKey, partitionKey, type RedisLayout } from "./layout.ts";
import { RedisPatchWrites } from "./patch-writes.ts";
import type { RedisSession } from "./redis-session.ts";
import { WRITE_VERSION } from "./scripts.ts";

// No script spans shards, so an update is decided in one place, written to each partition, and then published. Writers take no
// lock: one that loses the race builds on the winner's version, and one that finds an update half written finishes it.

/** What any writer needs to finish an update. It is stored in Redis. */
interface PendingUpdate {
  readonly version: number;
  readonly catalog: string;
  readonly writes: readonly (readonly (string | Uint8Array)[])[];
}

async function finishUpdate(
  session: RedisSession,
  layout: RedisLayout,
  { version, catalog, writes }: PendingUpdate,
): Promise<void> {
  const given = (value: string | Uint8Array): RedisArgument =>
    typeof value === "string" ? value : Buffer.from(value.buffer, value.byteOffset, value.length);
  await session.awaitReplicas();
  const write = (own: PendingUpdate["writes"][number], partition: number): Promise<Buffer> =>
    session.script(WRITE_VERSION, partitionKey(layout, partition), [version, ...own.map(given)]);
  await Promise.all(writes.map(write));
  await session.awaitReplicas();
  await session.script(PUBLISH, graphKey(session.address), [layout.tag, version, catalog]);
  await session.awaitReplicas();
}

export async function updateGraph(
  session: RedisSession,
  update: CheckedUpdate,
  newest: () => Promise<ExternalStore>,
): Promise<UpdateResult> {
  const key = graphKey(session.address);
  const first = await newest();
  const readings = readingsOf(first.parts.catalog);
  const { change, notes, locate } = await readUpdate(update, first.schema, readings, new TimeSlicer());
  for (let store = first; ; store = await newest()) {
    const catalog = store.parts.catalog as StoreCatalog<RedisLayout>;
    const [, unfinished, applied] = await session.script<(Buffer | null)[]>(WRITER_STATE, key, [change.key ?? ""]);
    if (unfinished) {
      await finishUpdate(session, catalog.own, unpack(unfinished) as PendingUpdate);
      continue;
    }
    if (applied && change.key !== undefined) {
      const [version, digest] = String(applied).split(" ");
      const earlier = repeatedVersion(change, { version: Number(version), digest });
      return { version: earlier, applied: false, nodes: {}, edges: {}, notes: [...notes] };
    }
    const { patch, counts } = await patchOf(store.client, [change]).catch(async (error) => {
      throw error instanceof InvalidUpdateRowError ? await locate(error) : error;
    });
    const { version } = patch.catalog;
    const writes = (await new RedisPatchWrites(catalog, patch).byPartition(session)).map((own) => own.flat());
    const pending = { version, catalog: catalogText(patch.catalog), writes };
    const remembered = change.key === undefined ? [] : [change.key, `${version} ${change.digest}`];
    const packed = Buffer.concat(pack(pending));
    const decision = [catalog.own.tag, store.version, randomUUID(), packed, Math.ceil(2 * session.address.timeout)];
    if ((await session.script<number>(DECIDE, key, [...decision, ...remembered])) === 0) continue;
    await finishUpdate(session, catalog.own, pending).catch((error) => {
      const fate = `The update has been decided as version ${version} all the same, and the next update will finish it.`;
      const advice = change.key === undefined ? "Do not send it again." : "Send it again under its key.";
      if (!(error instanceof HopgraphError)) throw error;
      throw new HopgraphError(error.code, `${error.message} ${fate} ${advice}`);
    });
    return { version, applied: true, ...counts, notes: [...notes] };
  }
}
