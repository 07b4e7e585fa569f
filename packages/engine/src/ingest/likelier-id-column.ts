import { show } from "@hopgraph/gsl";
import type { IdColumnKey } from "./check-manifest.ts";
import { normalizeName } from "./sources/header.ts";

const DEFAULTS: Record<IdColumnKey, { readonly position: number; readonly name: RegExp }> = {
  id: { position: 0, name: /^(?:(?:node|vertex)[_ ]?)?id$/ },
  src: { position: 0, name: /^(?:src|source|from|head)(?:[_ ]?id)?$/ },
  dst: { position: 1, name: /^(?:dst|dest|destination|target|to|tail)(?:[_ ]?id)?$/ },
};

/** For ids that were read from their default position: adds a note if the header suggests another column. */
export function noteLikelierIdColumn(
  type: string,
  key: IdColumnKey,
  header: readonly string[],
  notes: Set<string>,
): void {
  const { position, name } = DEFAULTS[key];
  const fits = header.map((own) => name.test(normalizeName(own)));
  if (fits[position] || !fits.includes(true)) return;
  const taken = `the ${position === 0 ? "first" : "second"} column, ${show(header[position]?.trim())}`;
  const other = show(header[fits.indexOf(true)].trim());
  notes.add(`${type}: ${key} is ${taken}, though another is named ${other}. To use that one, set ${key} to ${other}.`);
}
