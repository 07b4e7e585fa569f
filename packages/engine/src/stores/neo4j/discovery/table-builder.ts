import { type AttrType, isDense } from "@hopgraph/gsl";
import { MASKED } from "../../../columns/column.ts";
import type { VocabularyTerm } from "../../../columns/vocabulary.ts";
import { isIdentityCode } from "../../../ingest/fields/labels.ts";
import { type AttrDefinition, attrKey } from "../../../tables/tables.ts";
import type { TableStatistics } from "../../../versions/table-statistics.ts";
import { columnOf } from "../../external/catalog.ts";
import type { ColumnLayout } from "../../external/cells.ts";
import { freeName, type PropertyEncoding, type PropertyMapping } from "../layout.ts";
import type { DiscoveredType, ImportedType } from "./discover-types.ts";
import type { PropertyRole } from "./mapping-options.ts";
import type { PropertyStatistics } from "./property-statistics.ts";
import { fits, type PropertySummary, valuesOf } from "./property-summary.ts";

/** The most distinct values of a string attribute or a split, and the most classes. */
const MAX_TERMS = 10_000;
const MAX_CLASSES = 100_000;

/** The first that fits is taken. */
const ROLE_FORMS: Record<PropertyRole, { readonly forms: readonly PropertyEncoding[]; readonly needs: string }> = {
  id: { forms: ["integer", "text"], needs: "integers or strings" },
  label: { forms: ["term", "truth", "terms"], needs: "strings, numbers, booleans or lists" },
  split: { forms: ["term"], needs: "strings" },
  weight: { forms: ["number"], needs: "numbers" },
  time: { forms: ["number", "date"], needs: "numbers or dates" },
};

const ATTR_FORMS: readonly (readonly [PropertyEncoding, AttrType])[] = [
  ["integer", "int"],
  ["number", "float"],
  ["boolean", "int"],
  ["date", "int"],
  ["term", "string"],
  ["vector", "vector"],
  ["terms", "tokens"],
];

const scalar = (type: ColumnLayout["type"]): Omit<ColumnLayout, "key"> => ({ type, size: 1, blank: 0 });
const codes = (form: PropertyEncoding): Omit<ColumnLayout, "key"> =>
  form === "terms" ? { type: "int32" } : { type: "int32", size: 1, blank: MASKED };

/** Why a column could not be added, or undefined if it was. */
type ColumnRefusalReason = string | undefined;

/** The columns of one type, as they are found. */
export class Neo4jTableBuilder {
  readonly columns: ColumnLayout[] = [];
  readonly fields: Record<string, PropertyMapping> = {};
  readonly vocabularies: Record<string, readonly VocabularyTerm[]> = {};
  readonly attrs = new Map<string, TableStatistics["attrs"][string]>();
  readonly facts: { -readonly [K in "splits" | "labelled" | "targets" | "badWeights"]?: TableStatistics[K] } = {};
  timeRange?: { readonly first: number; readonly last: number };

  constructor(
    private readonly found: DiscoveredType,
    private readonly statistics: PropertyStatistics,
  ) {
    if (found.ends) this.columns.push({ key: "src", ...scalar("int32") }, { key: "dst", ...scalar("int32") });
  }

  addOwnId(): void {
    this.#add("id", { property: "", form: "own" }, scalar("int64"));
  }

  async addRole(role: PropertyRole, property: PropertySummary): Promise<ColumnRefusalReason> {
    const { found, statistics } = this;
    const { forms, needs } = ROLE_FORMS[role];
    const earlier = found.saved?.source.fields[role]?.form;
    const form = [...forms.filter((own) => own === earlier), ...forms].find((own) => fits(property, own));
    if (!form || (role === "split" && !fits(property, "text"))) return `${valuesOf(property)}, not ${needs}`;
    const field = { property: property.name, form };
    const lacking = (count: number): string => `${found.count - count} of the ${found.count} lack it`;
    if (role === "id") {
      if (property.count < found.count) return lacking(property.count);
      if ((await statistics.distinct(field)) < found.count) return "its values are not unique";
      this.#add(role, field, form === "text" ? { type: "uint8" } : scalar("int64"));
    } else if (role === "time") {
      const { count, ...range } = await statistics.range(field);
      if (count < found.count) return lacking(count);
      this.timeRange = count > 0 ? range : undefined;
      this.#add(role, field, scalar("float64"));
    } else if (role === "weight") {
      this.facts.badWeights = await statistics.badWeights(field);
      this.#add(role, field, scalar("float32"));
    } else {
      const counts = await this.#addTerms(role, field, role === "label" ? MAX_CLASSES : MAX_TERMS);
      if (typeof counts === "string") return counts;
      if (role === "split") this.facts.splits = Object.fromEntries([...counts].sort());
      else this.facts.labelled = form === "terms" ? await statistics.filled(field) : property.count;
    }
    return undefined;
  }

  /** A label of numbers, or of lists of one length. `saved` names the targets that an import had in this property. */
  async addNumberLabel(property: PropertySummary, saved?: readonly string[]): Promise<ColumnRefusalReason> {
    const { name, count, shortest, longest } = property;
    const form = (["number", "vector"] as const).find((own) => fits(property, own));
    if (!form) return `${valuesOf(property)}, not numbers or lists of them`;
    if (shortest < longest) return `its lists have from ${shortest} to ${longest} numbers`;
    const size = count === 0 ? (saved?.length ?? 1) : Math.max(1, longest);
    const field = { property: name, form: size > 1 ? "vector" : form } as const;
    const numbered = Array.from({ length: size }, (_, j) => (size > 1 ? `${name}_${j}` : name));
    this.facts.targets = saved?.length === size ? saved : numbered;
    this.facts.labelled =
      form === "vector" ? await this.statistics.filled(field) : (await this.statistics.range(field)).count;
    this.#add("label", field, { type: "float64", size, blank: MASKED });
    return undefined;
  }

  /** As the import had it, if its values still fit. */
  async addSavedAttr({ entry, source }: ImportedType, name: string, property: PropertySummary): Promise<boolean> {
    const { moments: _, longest: __, ...kind } = entry.facts.attrs[name];
    const field = source.fields[attrKey(name)];
    return fits(property, field.form) && !(await this.#addAttr(name, kind, field, property.longest));
  }

  async addAttr(property: PropertySummary): Promise<ColumnRefusalReason> {
    const [form, type] = ATTR_FORMS.find(([own]) => fits(property, own)) ?? [];
    if (!form || !type || property.kinds.length === 0) return valuesOf(property);
    const { name, shortest, longest } = property;
    if (form === "vector" && shortest < longest) return `its lists have from ${shortest} to ${longest} numbers`;
    const kind = { type, ...(form === "vector" && { size: longest }) };
    return this.#addAttr(freeName(name, new Set(this.attrs.keys())), kind, { property: name, form }, longest);
  }

  async #addAttr(
    name: string,
    kind: AttrDefinition,
    field: PropertyMapping,
    longest: number,
  ): Promise<ColumnRefusalReason> {
    const key = attrKey(name);
    if (isDense(kind)) {
      const size = kind.size ?? 1;
      this.attrs.set(name, { ...kind, moments: await this.statistics.moments(field, size) });
      // A value may be removed at any time, so there may always be gaps.
      this.#add(key, field, { ...scalar(kind.type === "int" ? "int64" : "float32"), size, hasGaps: true });
      return undefined;
    }
    if (kind.type === "multihot")
      this.#add(key, field, columnOf((this.found.saved as ImportedType).entry, key) as ColumnLayout);
    else {
      const counts = await this.#addTerms(key, field, MAX_TERMS);
      if (typeof counts === "string") return counts;
    }
    this.attrs.set(name, { ...kind, ...(kind.type !== "string" && { longest }) });
    return undefined;
  }

  /** Terms are sorted, so that a code does not depend on the order of the rows. An import's keep the codes that they had. */
  async #addTerms(key: string, field: PropertyMapping, most: number): Promise<Map<VocabularyTerm, number> | string> {
    const { saved } = this.found;
    const earlier = saved?.source.fields[key]?.property === field.property ? saved.entry.vocabularies[key] : undefined;
    const counts = await this.statistics.terms(field, earlier ? Infinity : most);
    if (!counts) return `it has more than ${most.toLocaleString("en")} distinct values, or very long ones`;
    const terms = [...counts.keys()].sort((a, b) => (a < b ? -1 : 1));
    // As when a file is loaded, small whole numbers are their own class numbers.
    const numbered = key === "label" && terms.every(isIdentityCode) ? Array(Number(terms.at(-1) ?? -1) + 1).keys() : [];
    this.vocabularies[key] = [...new Set([...(earlier ?? numbered), ...terms])];
    this.#add(key, field, codes(field.form));
    return counts;
  }

  #add(key: string, field: PropertyMapping, kind: Omit<ColumnLayout, "key">): void {
    this.columns.push({ ...kind, key });
    this.fields[key] = field;
  }
}
