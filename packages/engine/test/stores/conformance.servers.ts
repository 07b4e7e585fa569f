import { inject } from "vitest";
import { conforms } from "./conformance/suite.ts";

const { postgres, redis, redisCluster } = inject("servers");
const NAMED = `?graph=${encodeURIComponent("con\"form'ance $$ {a}*")}`;

conforms("PostgreSQL", () => postgres.url + NAMED);
conforms("Redis", () => redis.url + NAMED, { memory: "16KiB" });
conforms("Redis Cluster", () => redisCluster.url + NAMED);
