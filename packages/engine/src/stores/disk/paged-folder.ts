import { type FileHandle, open } from "node:fs/promises";
import { join } from "node:path";
import { HopgraphError } from "@hopgraph/gsl";
import { copyOf, SHARED } from "../../columns/column.ts";
import { pack } from "../../columns/pack.ts";
import { ignore, reading } from "../../format/failures.ts";
import type { TableEntry as FileEntry, Manifest } from "../../format/manifest.ts";
import { readLog, withManifest } from "../../format/read-folder.ts";
import type { Change } from "../../updates/change.ts";
import { Catalog } from "../external/catalog.ts";
import { patchOf } from "../external/patch-of.ts";
import { Remote } from "../external/remote.ts";
import type { RemoteStore } from "../external/remote-store.ts";
import type { Keeper } from "../external/remote-versions.ts";
import { cacheMemory, RingCache } from "../external/ring-cache.ts";
import { atVersion, catalogAt, newSite, type Site } from "../external/site.ts";
import { DISK_LINK } from "./disk-driver.ts";
import { folderCatalog, type Placed, placed } from "./folder-catalog.ts";
import { PAGE } from "./paged-file.ts";

/** Closes the files of a graph that was dropped while open. Node warns, or fails, if it has to do that itself. */
const DROPPED = new FinalizationRegistry<ReadonlyMap<string, { readonly handle: FileHandle }>>((files) => {
  for (const { handle } of files.values()) handle.close().catch(ignore);
});

/** A folder that is sampled in place. It takes no lock, and its files stay readable whatever a writer does to their names. */
export class PagedFolder implements Keeper {
  site!: Site;
  readonly link = DISK_LINK;
  /** By name, with the number of versions that read each. */
  readonly #files = new Map<string, { readonly handle: FileHandle; readonly placed: Placed; users: number }>();
  /** The space of a file that a compaction has removed is freed only when it is closed. */
  readonly #unused = new FinalizationRegistry<readonly string[]>((names) => this.#release(names));
  #opened = 0;

  private constructor(
    readonly folder: string,
    private readonly bytes: number,
  ) {
    DROPPED.register(this, this.#files);
  }

  /** Half of `bytes` is for pages, and half for attributes. */
  static async open(folder: string, bytes: number, signal?: AbortSignal): Promise<PagedFolder> {
    const paged = new PagedFolder(folder, bytes);
    try {
      paged.site = await paged.#read(signal);
      return paged;
    } catch (error) {
      await paged.close();
      throw error;
    }
  }

  async news({ version, parts }: RemoteStore): Promise<Site | undefined> {
    const site = await this.#read();
    const stamps = [catalogAt(site), parts.catalog].map((own) => own.stampAt(version));
    if (site.version < version || (stamps[0] !== undefined && stamps[0] !== stamps[1]))
      throw new HopgraphError(
        "UNREADABLE_FILE",
        `${this.folder}: another graph has taken this one's place. Open it again.`,
      );
    if (site.version === version) return undefined;
    this.site = site;
    return site;
  }

  async close(): Promise<void> {
    const files = [...this.#files.values()];
    this.#files.clear();
    await Promise.all(files.map(({ handle }) => handle.close().catch(ignore)));
  }

  #read(signal?: AbortSignal): Promise<Site> {
    return withManifest(this.folder, signal, async (manifest) => {
      const [files, names]: [Placed[], string[]] = [[], []];
      try {
        for (const entry of manifest.tables) {
          files.push(await this.#use(entry));
          names.push(entry.file);
        }
        const site = await this.#siteOf(manifest, files, signal);
        this.#unused.register(site, names);
        return site;
      } catch (error) {
        this.#release(names);
        throw error;
      }
    });
  }

  async #siteOf(manifest: Manifest, files: readonly Placed[], signal?: AbortSignal): Promise<Site> {
    const changes = (await readLog(this.folder, manifest, signal)).map(({ change }) => change as Change);
    const pages = this.site?.pages ?? cacheMemory(this.bytes / 2, PAGE);
    const stored = folderCatalog(manifest, files, new RingCache(pages, 0));
    const first = this.site ?? newSite({ store: "disk", pages }, stored, this.bytes / 2);
    const site = { ...first, numbering: manifest.log.file, patch: undefined };
    if (changes.length === 0) return atVersion(site, stored);
    const catalog = new Catalog(stored);
    const { patch } = await patchOf(new Remote(catalog, DISK_LINK.driver(catalog, site)), changes);
    const packed = copyOf(new Uint8Array(Buffer.concat(pack({ tables: patch.tables }))), SHARED);
    return atVersion({ ...site, patch: packed }, patch.catalog);
  }

  async #use(entry: FileEntry): Promise<Placed> {
    const path = join(this.folder, entry.file);
    const file =
      this.#files.get(entry.file) ??
      (await reading(path, async () => {
        const handle = await open(path, "r");
        try {
          return { handle, placed: await placed(path, handle, entry, this.#opened++), users: 0 };
        } catch (error) {
          await handle.close();
          throw error;
        }
      }));
    this.#files.set(entry.file, file);
    file.users++;
    return file.placed;
  }

  #release(names: readonly string[]): void {
    for (const name of names) {
      const file = this.#files.get(name);
      if (!file || --file.users > 0) continue;
      this.#files.delete(name);
      file.handle.close().catch(ignore);
    }
  }
}
