// The ways in which people and programs write "no label".

const MARKER = /^(?:#?n\/?a|<na>|n\.a\.|nan|null|none|nil|unknown|missing|unlabell?ed|\\N|[?.–—-]|--)$/i;

/** Among numbers it means no label. Among words it may be a class, as the region NA and the severity "none" are. */
export const isMarker = (label: string): boolean => MARKER.test(label);

/** What programs write for a null, which means no label among words too. */
export const isNullText = (label: string): boolean => /^(?:\\N|#N\/A|<NA>|NaN|nan|NULL|null)$/.test(label);

/** An answer that a person may give beside yes and no. */
export const isUnknownWord = (label: string): boolean => /^(?:unknown|missing|unlabell?ed)$/i.test(label);

/** Whether a label is one that the manifest lists as missing. A -1 there stands for -1.0 too. */
export function missingTest(missing: readonly string[] = []): (label: string) => boolean {
  const texts = new Set(missing);
  const numbers = new Set(missing.filter((text) => /^-?\d+(?:\.0+)?$/.test(text)).map(Number));
  return (label) =>
    texts.has(label) || (numbers.size > 0 && /^-?\d+[.,]0+$/.test(label) && numbers.has(Number.parseInt(label, 10)));
}
