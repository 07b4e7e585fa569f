// Writes a notebook beside each numbered script in examples/.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { notebookOf } from "./notebook.ts";

const folder = new URL("../examples/", import.meta.url);

for (const name of readdirSync(folder).filter((file) => /^\d.*\.ts$/.test(file))) {
  const notebook = notebookOf(readFileSync(new URL(name, folder), "utf8"), `examples/${name}`);
  writeFileSync(new URL(name.replace(/\.ts$/, ".ipynb"), folder), notebook);
}
