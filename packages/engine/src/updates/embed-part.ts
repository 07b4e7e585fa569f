import { type Schema, tableSchema } from "@hopgraph/gsl";
import type { GraphReadSettings } from "../ingest/read-settings.ts";
import { textAttrsOf } from "../ingest/text/embed-tables.ts";
import type { TextEncoders } from "../ingest/text/text-encoders.ts";
import { attrKey } from "../tables/tables.ts";
import { ACTIONS, type UpdatePart } from "./parsed-update.ts";

/**
 * Replaces a part's texts by their vectors, in place, and says whether it had any. The log then holds the vectors, so
 * replaying it needs no encoder.
 */
export async function embedPart(
  part: UpdatePart,
  schema: Schema,
  readings: GraphReadSettings,
  encoders: TextEncoders,
): Promise<boolean> {
  const { type } = part;
  const of = ACTIONS[part.action];
  const texts = textAttrsOf(readings[of][type].spec).filter(({ attr }) => attrKey(attr) in part.columns);
  for (const text of texts) {
    const key = attrKey(text.attr);
    const { [key]: terms, ...vocabularies } = part.vocabularies;
    const { size } = tableSchema(schema, { of, type }).attrs[text.attr];
    const column = await encoders.embed(part.columns[key].values as Int32Array, terms as string[], {
      ...text,
      type,
      size,
    });
    Object.assign(part, { columns: { ...part.columns, [key]: column }, vocabularies });
  }
  return texts.length > 0;
}
