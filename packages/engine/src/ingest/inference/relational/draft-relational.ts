import { taskOf } from "../advice.ts";
import type { LabelRequest } from "../choose-label.ts";
import type { DraftedTable, ManifestDraft } from "../manifest-draft.ts";
import { textAdvice } from "../text-columns.ts";
import { type TrialOptions, trialLoad } from "../trial-load.ts";
import { exampleQuestion } from "./example-question.ts";
import { nameOf, type RelatedTable } from "./related-table.ts";
import { relationalManifest } from "./relational-manifest.ts";
import { decisionNotes, otherNotes } from "./relational-notes.ts";
import { relationalTypes } from "./relational-types.ts";

/** Drafts a manifest that holds every row and every key of linked tables. `skipNotes` are on the tables that were left out. */
export async function draftRelational(
  tables: readonly RelatedTable[],
  request: LabelRequest,
  trial: TrialOptions,
  skipNotes: readonly string[],
): Promise<ManifestDraft> {
  // A failed load revises every column that it refused, and a column is revised only a few times, so the loads are few.
  for (;;) {
    const types = relationalTypes(tables, request);
    const { manifest, columns, notes } = relationalManifest(tables, types, trial.folder);
    const loaded = await trialLoad(manifest, types, trial);
    if (!loaded) continue;
    const { schema, rows, isPartial } = loaded;
    const added = new Map(
      types.nodes.flatMap(({ name, owner }) =>
        owner && !isPartial ? [[owner, schema.nodes[name].count - (rows.get(name) ?? 0)] as const] : [],
      ),
    );
    const described = [...columns].map(([own, { time }]): DraftedTable => {
      const node = types.nodes.find(({ owner }) => owner === own);
      const type = (node ?? types.edges.find(({ owner }) => owner === own))?.name as string;
      return {
        name: own.name,
        of: node ? "nodes" : "edges",
        type,
        rows: rows.get(type) ?? 0,
        isPartlyRead: (rows.get(type) ?? 0) >= (trial.maxRows ?? Number.POSITIVE_INFINITY),
        id: node ? own.id.map(nameOf) : [],
        ...(time && { time: nameOf(time.column) }),
        keys: own.keys.map((key) => ({
          columns: key.columns.map(nameOf),
          table: key.target.name,
          references: key.references.map(nameOf),
        })),
      };
    });
    const decisions = [...decisionNotes(columns), ...notes];
    const others = [...skipNotes, ...otherNotes(columns, added), ...loaded.notes, ...textAdvice(types)];
    const question = exampleQuestion(columns, types, schema);
    return {
      manifest,
      notes: [...decisions, ...others],
      task: taskOf(types),
      relational: { tables: described, decisions, ...(question && { question }) },
    };
  }
}
