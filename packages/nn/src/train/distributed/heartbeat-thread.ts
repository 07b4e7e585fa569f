// The entry point of the heartbeat thread, which keeps beating however long the rank's main thread computes.
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { type DatabaseAddress, RedisConnection } from "@hopgraph/engine/internal";
import { HopgraphError } from "@hopgraph/gsl";
import { BEAT_MS, type Membership, type RankRecord, type SerializedError } from "./membership.ts";

export interface HeartbeatData {
  readonly address: DatabaseAddress;
  readonly key: string;
  readonly token: string;
  readonly record: RankRecord;
  readonly lifetime: number;
}

export type HeartbeatReport = { readonly membership: Membership } | { readonly failure: SerializedError };

// Fields cannot expire by themselves before Redis 7.4, so each carries the server's time, and old ones are swept here.
const PUBLISH = `
local now, lifetime = tonumber(redis.call('TIME')[1]), tonumber(ARGV[3])
redis.call('HSET', KEYS[1], ARGV[1], now .. ' ' .. ARGV[2])
redis.call('PEXPIRE', KEYS[1], lifetime)
local fields, records = redis.call('HGETALL', KEYS[1]), {}
for i = 1, #fields, 2 do
  local signed, record = string.match(fields[i + 1], '^(%d+) (.*)$')
  if not signed or (now - tonumber(signed)) * 1000 > lifetime then
    redis.call('HDEL', KEYS[1], fields[i])
  else
    records[#records + 1] = {fields[i], record}
  end
end
return records`;

const port = parentPort as MessagePort;
const data = workerData as HeartbeatData;

async function beatUntilStopped(connection: RedisConnection): Promise<void> {
  let { record } = data;
  let wake = (): void => undefined;
  port.on("message", (next: RankRecord) => {
    record = next;
    wake();
  });
  for (let beat = 0; ; beat++) {
    const published = record;
    const text = JSON.stringify({ ...published, beat });
    const reply = await connection.run((client) => client.eval(PUBLISH, 1, data.key, data.token, text, data.lifetime));
    if (published.farewell) return;
    const membership = new Map((reply as [string, string][]).map(([token, own]) => [token, JSON.parse(own)]));
    port.postMessage({ membership } satisfies HeartbeatReport);
    if (record !== published) continue;
    await new Promise<void>((resolve) => {
      wake = resolve;
      setTimeout(resolve, BEAT_MS);
    });
  }
}

try {
  await beatUntilStopped(new RedisConnection(data.address));
} catch (error) {
  if (!(error instanceof HopgraphError)) throw error;
  port.postMessage({ failure: { code: error.code, message: error.message } } satisfies HeartbeatReport);
}
// In a worker this ends only the thread, and with it the connection.
process.exit();
