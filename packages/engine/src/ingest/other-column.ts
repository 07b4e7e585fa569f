import { show } from "@hopgraph/gsl";
import type { IdKey, TableSpec } from "./check-manifest.ts";
import { essence } from "./sources/header.ts";

const DEFAULTS: Record<IdKey, { readonly position: number; readonly name: RegExp }> = {
  id: { position: 0, name: /^(?:(?:node|vertex)[_ ]?)?id$/ },
  src: { position: 0, name: /^(?:src|source|from|head)(?:[_ ]?id)?$/ },
  dst: { position: 1, name: /^(?:dst|dest|destination|target|to|tail)(?:[_ ]?id)?$/ },
};

/** Notes it if ids were taken from their default position, though the header suggests another column. */
export function noteOtherColumn(
  type: string,
  { unsaid }: TableSpec,
  key: IdKey,
  header: readonly string[] | undefined,
  notes: Set<string>,
): void {
  if (!header || !unsaid?.includes(key)) return;
  const { position, name } = DEFAULTS[key];
  const fits = header.map((own) => name.test(essence(own)));
  if (fits[position] || !fits.includes(true)) return;
  const [taken, other] = [position, fits.indexOf(true)].map((at) => show(header[at]?.trim()));
  notes.add(
    `${type}: ${key} is the ${position === 0 ? "first" : "second"} column, ${taken}, though another is named ${other}. To use that one, set ${key} to ${other}.`,
  );
}
