import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { type Certificate, makeCertificate } from "./certificate.ts";
import { freePort } from "./free-port.ts";
import { newPassword, type Server, type Settings, urlOf } from "./server.ts";
import { type Running, Site } from "./site.ts";

export interface RedisCluster extends Server {
  /** Waits for the replica of the primary that `url` names to catch up, then kills that primary. Works once. */
  killPrimary(): Promise<void>;
}

interface RedisNode extends Running {
  readonly access: Omit<Server, "stop">;
  readonly tlsPort: number;
  ask(...command: (string | number)[]): Promise<string>;
}

const SHARDS = 3;
const SLOTS = 16_384;

async function startNode(site: Site, password: string, tls: Certificate, settings: Settings): Promise<RedisNode> {
  const [port, tlsPort] = [await freePort(), await freePort()];
  const flags = Object.entries({
    bind: "127.0.0.1",
    port,
    requirepass: password,
    save: "",
    dbfilename: `${port}.rdb`,
    "tls-port": tlsPort,
    "tls-cert-file": tls.certificate,
    "tls-key-file": tls.key,
    "tls-ca-cert-file": tls.certificate,
    "tls-auth-clients": "no",
    ...settings,
  }).flatMap(([name, value]) => [`--${name}`, String(value)]);
  const { end } = site.run("redis-server", flags, "SIGKILL");
  const ask: RedisNode["ask"] = async (...command) => {
    const args = ["-e", "-h", "127.0.0.1", "-p", port, ...command].map(String);
    const env = { ...process.env, REDISCLI_AUTH: password };
    return (await promisify(execFile)("redis-cli", args, { env })).stdout.trim();
  };
  await site.until("Redis to accept connections", async () => (await ask("PING")) === "PONG");
  const url = urlOf("redis", "", password, port);
  const tlsUrl = `${urlOf("rediss", "", password, tlsPort)}?ca=${encodeURIComponent(tls.certificate)}`;
  return { access: { url, password, tlsUrl, ca: tls.certificate }, tlsPort, ask, end };
}

/** A single server, with a plain port and one for TLS. */
export function startRedis(settings: Settings = {}): Promise<Server> {
  return Site.with("redis", async (site) => {
    const { access } = await startNode(site, newPassword(), await makeCertificate(site.folder), settings);
    return { ...access, stop: () => site.close() };
  });
}

async function catchUp(site: Site, primary: RedisNode, replica: RedisNode): Promise<void> {
  const offset = (info: string): number => Number(/^master_repl_offset:(\d+)/m.exec(info)?.[1]);
  // CLUSTER SLOTS leaves out a replica whose offset is still 0.
  const target = Math.max(1, offset(await primary.ask("INFO", "replication")));
  await site.until("a replica to catch up", async () => {
    const info = await replica.ask("INFO", "replication");
    return info.includes("master_link_status:up") && offset(info) >= target;
  });
}

/** Three primaries with a replica each. The URLs name the first primary alone. */
export function startRedisCluster(settings: Settings = {}): Promise<RedisCluster> {
  return Site.with("redis-cluster", async (site) => {
    const [password, tls] = [newPassword(), await makeCertificate(site.folder)];
    const nodes: (RedisNode & { busPort: number; id: string })[] = [];
    for (let i = 0; i < 2 * SHARDS; i++) {
      const busPort = await freePort();
      const node = await startNode(site, password, tls, {
        masterauth: password,
        "cluster-enabled": "yes",
        "cluster-port": busPort,
        "cluster-config-file": `${busPort}.conf`,
        "cluster-node-timeout": 1000,
        "cluster-replica-validity-factor": 0,
        // With these, Redis 7 tells each client of the ports, plain or TLS, that match its own connection.
        "tls-cluster": "yes",
        "tls-replication": "yes",
        "repl-diskless-sync-delay": 0,
        "repl-ping-replica-period": 1,
        ...settings,
      });
      await node.ask("CLUSTER", "SET-CONFIG-EPOCH", i + 1);
      nodes.push({ ...node, busPort, id: await node.ask("CLUSTER", "MYID") });
    }
    const [primaries, replicas] = [nodes.slice(0, SHARDS), nodes.slice(SHARDS)];
    const firstSlot = (shard: number): number => Math.floor((shard * SLOTS) / SHARDS);
    for (const [i, { ask }] of primaries.entries())
      await ask("CLUSTER", "ADDSLOTSRANGE", firstSlot(i), firstSlot(i + 1) - 1);
    for (const [i, { ask }] of nodes.entries())
      for (const other of nodes.slice(0, i)) await ask("CLUSTER", "MEET", "127.0.0.1", other.tlsPort, other.busPort);
    for (const [i, { ask }] of replicas.entries())
      await site.until("a replica to meet its primary", () => ask("CLUSTER", "REPLICATE", primaries[i].id));
    for (const [i, replica] of replicas.entries()) await catchUp(site, primaries[i], replica);
    // A primary votes only for a node that it knows to be a replica.
    for (const { ask } of nodes)
      await site.until("the nodes to agree", async () => {
        const slots = await ask("CLUSTER", "SLOTS");
        return (
          nodes.every(({ id }) => slots.includes(id)) && (await ask("CLUSTER", "INFO")).includes("cluster_state:ok")
        );
      });

    return {
      ...primaries[0].access,
      async killPrimary() {
        await catchUp(site, primaries[0], replicas[0]);
        await primaries[0].end("SIGKILL");
      },
      stop: () => site.close(),
    };
  });
}
