import type { DatabasePlace } from "../../sources/catalog.ts";
import { LoadSession } from "../../sources/load-session.ts";
import type { LabelRequest } from "../choose-label.ts";
import type { ManifestDraft } from "../manifest-draft.ts";
import { markTextColumns } from "../text-columns.ts";
import type { TrialOptions } from "../trial-load.ts";
import { withoutPassword } from "./database-place.ts";
import { databaseTables } from "./database-tables.ts";
import { draftRelational } from "./draft-relational.ts";
import { linkTables } from "./link-tables.ts";
import type { RelatedTable } from "./related-table.ts";

async function linkedTables(
  place: DatabasePlace,
  text: readonly string[],
  { folder, signal }: TrialOptions,
  notes: string[],
): Promise<RelatedTable[]> {
  using session = new LoadSession(folder, { signal });
  const tables = await databaseTables(place, session, notes);
  markTextColumns(
    tables.map(({ table }) => table),
    text,
  );
  await linkTables(tables, session);
  return tables;
}

/** `text` names the columns to embed. */
export async function draftDatabase(
  place: DatabasePlace,
  { text = [], ...request }: LabelRequest & { readonly text?: readonly string[] },
  trial: TrialOptions,
): Promise<ManifestDraft> {
  const skipNotes: string[] = [];
  const draft = await draftRelational(await linkedTables(place, text, trial, skipNotes), request, trial, skipNotes);
  if (!("url" in place)) return draft;
  const { manifest, note } = withoutPassword(draft.manifest, String(place.url));
  if (!note || !draft.relational) return draft;
  const relational = { ...draft.relational, decisions: [note, ...draft.relational.decisions] };
  return { ...draft, manifest, notes: [note, ...draft.notes], relational };
}
