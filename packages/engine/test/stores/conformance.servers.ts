import { inject } from "vitest";
import { PostgresSession } from "../../src/stores/postgres/postgres-session.ts";
import { RedisSession } from "../../src/stores/redis/redis-session.ts";
import { conformsOnLists } from "./conformance/on-lists.ts";
import { conforms } from "./conformance/suite.ts";

const { postgres, redis, redisCluster } = inject("servers");
const NAMED = `?graph=${encodeURIComponent("con\"form'ance $$ {a}*")}`;

conforms("PostgreSQL", () => postgres.url + NAMED);
conforms("Redis", () => redis.url + NAMED, { memory: "16KiB" });
conforms("Redis Cluster", () => redisCluster.url + NAMED);
conformsOnLists("PostgreSQL", PostgresSession.prototype, () => postgres.url + NAMED);
conformsOnLists("Redis", RedisSession.prototype, () => redis.url + NAMED);
