// Where the examples put what they make: examples/output, which git ignores.
import { mkdir, rm } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Picture } from "hopgraph";

/** An empty folder for one example. What its last run left there is removed. */
export async function outputFolder(name: string): Promise<string> {
  const folder = join(fileURLToPath(new URL("output", import.meta.url)), name);
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder, { recursive: true });
  return folder;
}

/** Saves a picture and returns it, so that a notebook shows it when this ends a cell. */
export async function show(drawing: Promise<Picture>, folder: string, name: string): Promise<Picture> {
  const [picture, path] = [await drawing, join(folder, name)];
  await picture.save(path);
  console.log(`Saved ${path}`);
  return picture;
}
