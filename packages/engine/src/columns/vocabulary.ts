export type VocabularyTerm = string | number;

/** Shared by all versions of a vocabulary. Each sees a prefix of the list. */
interface SharedTermList {
  readonly list: VocabularyTerm[];
  codes?: Map<VocabularyTerm, number>;
}

/** The values that a column's codes stand for, as of one version. A new version does not copy the earlier terms. */
export class Vocabulary {
  #values?: readonly VocabularyTerm[];

  private constructor(
    private readonly terms: SharedTermList,
    readonly size: number,
  ) {}

  static of(values: readonly VocabularyTerm[]): Vocabulary {
    return new Vocabulary({ list: [...values] }, values.length);
  }

  get values(): readonly VocabularyTerm[] {
    this.#values ??= Object.freeze(this.terms.list.slice(0, this.size));
    return this.#values;
  }

  at(code: number): VocabularyTerm | undefined {
    return this.terms.list[code];
  }

  codeOf(term: VocabularyTerm): number | undefined {
    this.terms.codes ??= new Map(this.terms.list.map((known, code) => [known, code]));
    const code = this.terms.codes.get(term);
    return code !== undefined && code < this.size ? code : undefined;
  }

  /** The next version. Versions cannot branch: a second call must add the same terms. */
  withTerms(added: readonly VocabularyTerm[]): Vocabulary {
    for (const [i, term] of added.entries()) {
      this.terms.list[this.size + i] = term;
      this.terms.codes?.set(term, this.size + i);
    }
    return added.length === 0 ? this : new Vocabulary(this.terms, this.size + added.length);
  }
}
