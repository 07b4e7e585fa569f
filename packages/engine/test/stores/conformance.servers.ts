import { inject } from "vitest";
import { PostgresLink } from "../../src/stores/postgres/postgres-link.ts";
import { RedisLink } from "../../src/stores/redis/redis-link.ts";
import { conformsOnLists } from "./conformance/on-lists.ts";
import { conforms } from "./conformance/suite.ts";

const { postgres, redis, redisCluster } = inject("servers");
const NAMED = `?graph=${encodeURIComponent("con\"form'ance $$ {a}*")}`;

conforms("PostgreSQL", () => postgres.url + NAMED);
conforms("Redis", () => redis.url + NAMED, { memory: "16KiB" });
conforms("Redis Cluster", () => redisCluster.url + NAMED);
conformsOnLists("PostgreSQL", PostgresLink.prototype, () => postgres.url + NAMED);
conformsOnLists("Redis", RedisLink.prototype, () => redis.url + NAMED);
