export type Term = string | number;

/** What the versions of a vocabulary share. Each sees the start of the list. */
interface SharedTermList {
  readonly list: Term[];
  codes?: Map<Term, number>;
}

/** The values that a column's codes stand for, as of one version. Adding some costs their number, not the whole list's. */
export class Vocabulary {
  #values?: readonly Term[];

  private constructor(
    private readonly terms: SharedTermList,
    readonly size: number,
  ) {}

  static of(values: readonly Term[]): Vocabulary {
    return new Vocabulary({ list: [...values] }, values.length);
  }

  get values(): readonly Term[] {
    this.#values ??= Object.freeze(this.terms.list.slice(0, this.size));
    return this.#values;
  }

  at(code: number): Term | undefined {
    return this.terms.list[code];
  }

  codeOf(term: Term): number | undefined {
    this.terms.codes ??= new Map(this.terms.list.map((known, code) => [known, code]));
    const code = this.terms.codes.get(term);
    return code !== undefined && code < this.size ? code : undefined;
  }

  /** The next version. A vocabulary has only one, though it may be made twice. */
  withTerms(added: readonly Term[]): Vocabulary {
    for (const [i, term] of added.entries()) {
      this.terms.list[this.size + i] = term;
      this.terms.codes?.set(term, this.size + i);
    }
    return added.length === 0 ? this : new Vocabulary(this.terms, this.size + added.length);
  }
}
