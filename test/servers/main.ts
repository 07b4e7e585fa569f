// Keeps one server of each kind running, for test runs that name FILE in HOPGRAPH_TEST_SERVERS.
import { rmSync, writeFileSync } from "node:fs";
import { startAll } from "./all.ts";

const [file] = process.argv.slice(2);
if (!file) {
  console.error("Usage: npm run servers -- FILE");
  process.exit(2);
}

// Exiting ends the servers, even those that are still starting.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => process.exit(0));

const { servers } = await startAll();
writeFileSync(file, `${JSON.stringify(servers, null, 2)}\n`, { mode: 0o600 });
process.on("exit", () => rmSync(file, { force: true }));
console.log(`Ready, as process ${process.pid}. Run: HOPGRAPH_TEST_SERVERS=${file} npm run test:servers`);
