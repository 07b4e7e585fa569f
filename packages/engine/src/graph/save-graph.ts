import { realpath } from "node:fs/promises";
import type { Schema } from "@hopgraph/gsl";
import { TimeSlicer } from "../async/time-slicer.ts";
import { checkKeys, checkOption } from "../checks/check-options.ts";
import { invalidArgument } from "../checks/errors.ts";
import { isUrl, parseAddress } from "../connections/address.ts";
import { saveImage } from "../format/save-image.ts";
import { DerivedIndexes } from "../indexes/derived-indexes.ts";
import { pathOf } from "../ingest/sources/find-files.ts";
import { parseOrder } from "../reorder/ordering.ts";
import { reorderTables } from "../reorder/reorder-tables.ts";
import { DATABASES } from "../stores/registry.ts";
import type { SaveOptions } from "../stores/save-options.ts";
import type { StorableGraph } from "../stores/versions.ts";
import { toDiskImage } from "../versions/graph-image.ts";

type GraphSaver = (graph: StorableGraph) => Promise<void>;

/** Checks the arguments of `Graph.save`, and returns the function that does the saving. */
export function prepareSave(location: string | URL, options: SaveOptions, schema: Schema): GraphSaver {
  const isNamed = (typeof location === "string" && location !== "") || location instanceof URL;
  checkOption("location", location ?? null, "a path or a database URL", isNamed);
  checkKeys(options, ["replace", "order", "timeout", "signal"]);
  const { replace, signal, timeout } = options;
  checkOption("replace", replace, "true or false", typeof replace === "boolean");
  checkOption("signal", signal, "an AbortSignal", signal instanceof AbortSignal);
  checkOption("timeout", timeout, "milliseconds above 0", typeof timeout === "number" && timeout > 0);
  const ordering = parseOrder(options.order, schema);
  const target = isUrl(location) ? parseAddress(location, timeout) : pathOf(location);

  return async ({ folder, loadCompacted }) => {
    signal?.throwIfAborted();
    if (typeof target === "string" && folder && folder === (await realpath(target).catch(() => undefined))) {
      // Its own folder has every version already.
      if (ordering.length === 0) return;
      throw invalidArgument(`${target}: a graph cannot be reordered in its own folder. Store it in another.`);
    }
    const given = await loadCompacted(signal);
    const slicer = new TimeSlicer(signal);
    const tables = ordering.length > 0 && (await slicer.run(reorderTables(given.derived, ordering)));
    const state = tables ? { ...given, derived: new DerivedIndexes(tables, given.derived.modules) } : given;
    if (typeof target === "string") return saveImage(target, await slicer.run(toDiskImage(state)), { replace, signal });
    return (await DATABASES[target.kind]()).save(target, state, { replace, signal });
  };
}
