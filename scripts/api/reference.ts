import { fileURLToPath } from "node:url";
import ts from "typescript";
import { Signatures } from "./signature.ts";
import { PAGES, type Page } from "./topics.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** `declare` marks a member that only the compiler reads. */
const isHidden = (node: ts.Declaration): boolean =>
  ts.getJSDocTags(node).some(({ tagName }) => tagName.text === "internal") ||
  (ts.getCombinedModifierFlags(node) &
    (ts.ModifierFlags.Private | (ts.isPropertyDeclaration(node) ? ts.ModifierFlags.Ambient : 0))) !==
    0;

const fileOf = (symbol: ts.Symbol): string => symbol.declarations?.[0].getSourceFile().fileName ?? "";

class Reference {
  readonly #checker: ts.TypeChecker;
  readonly #exports = new Map<Page, ts.Symbol[]>();
  readonly #typesOnly = new Set<ts.Symbol>();
  readonly #homes = new Map<ts.Declaration, ts.Symbol>();
  readonly #signatures: Signatures;

  constructor() {
    const { options } = ts.convertCompilerOptionsFromJson(
      ts.readConfigFile(`${ROOT}tsconfig.json`, ts.sys.readFile).config.compilerOptions,
      ROOT,
    );
    const program = ts.createProgram(
      PAGES.map(({ entry }) => ROOT + entry),
      options,
    );
    const checker = program.getTypeChecker();
    for (const page of PAGES) {
      const module = checker.getSymbolAtLocation(program.getSourceFile(ROOT + page.entry) as ts.SourceFile);
      const names = checker.getExportsOfModule(module as ts.Symbol);
      for (const name of names)
        if (name.declarations?.some(ts.isTypeOnlyExportDeclaration))
          this.#typesOnly.add(checker.getAliasedSymbol(name));
      this.#exports.set(
        page,
        names.map((name) => checker.getAliasedSymbol(name)),
      );
    }
    this.#checker = checker;
    const exported = [...this.#exports.values()].flat();
    this.#signatures = new Signatures(checker, new Set(exported));
    // An option is declared in a schema, and is described under the smallest interface that has it, streams apart.
    const interfaces = exported.filter(({ flags }) => flags & ts.SymbolFlags.Interface);
    const membersOf = (symbol: ts.Symbol): ts.Symbol[] => checker.getDeclaredTypeOfSymbol(symbol).getProperties();
    const sizeOf = (symbol: ts.Symbol): number => membersOf(symbol).length * (symbol.name.includes("Stream") ? 100 : 1);
    for (const owner of interfaces.sort((a, b) => sizeOf(b) - sizeOf(a))) {
      for (const { declarations: [first] = [] } of membersOf(owner))
        if (first && ts.isPropertyAssignment(first)) this.#homes.set(first, owner);
    }
  }

  page(page: Page): string {
    const byTopic = new Map(page.topics.map((topic) => [topic, [] as ts.Symbol[]]));
    for (const symbol of this.#exports.get(page) ?? []) {
      const topic = page.topics.find(({ files }) => files.test(fileOf(symbol)));
      if (!topic) throw new Error(`No topic in topics.ts takes ${symbol.name}, from ${fileOf(symbol)}.`);
      if (!this.#summary(symbol) && !fileOf(symbol).includes("node_modules"))
        throw new Error(`${symbol.name} is public, and needs a TSDoc comment.`);
      byTopic.get(topic)?.push(symbol);
    }
    const sections = [...byTopic].map(([{ title, see }, symbols]) => {
      const long = symbols.filter((symbol) => this.#members(symbol).length > 0);
      const short = symbols.filter((symbol) => !long.includes(symbol)).flatMap((symbol) => this.#lines(symbol));
      const isClass = ({ flags }: ts.Symbol): number => Number((flags & ts.SymbolFlags.Class) !== 0);
      const entries = long
        .sort((a, b) => isClass(b) - isClass(a))
        .map((symbol) => `### ${symbol.name}\n\n${this.#about(symbol)}\n\n${this.#members(symbol).join("\n")}`);
      return [`## ${title}`, `See ${see}.`, short.join("\n"), ...entries].filter(Boolean).join("\n\n");
    });
    return `${[page.head, ...sections].join("\n\n")}\n`;
  }

  /** The first paragraph of a TSDoc comment. */
  #summary(documented: ts.Symbol | ts.Signature): string {
    const [first] = ts.displayPartsToString(documented.getDocumentationComment(this.#checker)).split("\n\n");
    return first.replace(/\s+/g, " ");
  }

  #about(symbol: ts.Symbol): string {
    const summary = this.#summary(symbol);
    const bases = this.#bases(this.#checker.getDeclaredTypeOfSymbol(symbol)).map(({ symbol }) => `\`${symbol.name}\``);
    return bases.length > 0 ? `${summary} Extends ${bases.join(" and ")}.` : summary;
  }

  /** The nearest exported ancestors. What the others add is listed as the type's own. */
  #bases(type: ts.Type): ts.Type[] {
    const declared = type.getSymbol() && this.#checker.getDeclaredTypeOfSymbol(type.symbol);
    const direct = declared?.isClassOrInterface() ? this.#checker.getBaseTypes(declared) : [];
    return direct.flatMap((base) => (this.#signatures.isExported(base) ? [base] : this.#bases(base)));
  }

  #members(symbol: ts.Symbol): string[] {
    const checker = this.#checker;
    const type = checker.getDeclaredTypeOfSymbol(symbol);
    const [first] = symbol.declarations ?? [];
    const isListed =
      type.isClassOrInterface() || (ts.isTypeAliasDeclaration(first) && ts.isTypeLiteralNode(first.type));
    if (!isListed || first.getSourceFile().isDeclarationFile) return [];
    const inherited = new Set(this.#bases(type).flatMap((base) => base.getProperties().map(({ name }) => name)));
    const own = type.getProperties().filter(({ name }) => !inherited.has(name));
    if (!(symbol.flags & ts.SymbolFlags.Class)) return this.#once(symbol, own);

    this.#signatures.readArgumentsOf(first as ts.ClassDeclaration);
    const statics = checker.getTypeOfSymbol(symbol);
    const isMade = !this.#typesOnly.has(symbol) && !(ts.getCombinedModifierFlags(first) & ts.ModifierFlags.Abstract);
    return [
      ...(isMade ? this.#calls(`new ${symbol.name}`, statics.getConstructSignatures()) : []),
      ...statics.getProperties().flatMap((member) => this.#lines(member, `${symbol.name}.`)),
      ...this.#once(symbol, own),
    ];
  }

  /** A member that several types share is described under the one that declares it, or else under the first. */
  #once(owner: ts.Symbol, members: readonly ts.Symbol[]): string[] {
    const lines: string[] = [];
    const elsewhere = new Map<ts.Symbol, string[]>();
    for (const member of members) {
      const [own, [first] = []] = [this.#lines(member), member.declarations];
      if (own.length === 0) continue;
      const declarer = this.#checker.getTypeAtLocation(first.parent);
      const isPublic = declarer.isClassOrInterface() && this.#signatures.isExported(declarer);
      const home = this.#homes.get(first) ?? (isPublic ? declarer.symbol : owner);
      this.#homes.set(first, home);
      if (home === owner) lines.push(...own);
      else elsewhere.set(home, [...(elsewhere.get(home) ?? []), `\`${member.name}\``]);
    }
    return [...lines, ...[...elsewhere].map(([{ name }, names]) => `- ${names.join(", ")} – As in \`${name}\`.`)];
  }

  #calls(name: string, signatures: readonly ts.Signature[], summary = ""): string[] {
    const shown = signatures.filter(({ declaration }) => declaration && !isHidden(declaration));
    const lines = shown.map((one, i) =>
      item(this.#signatures.call(name, one), this.#summary(one) || (i === 0 ? summary : "")),
    );
    return [...new Set(lines)];
  }

  /** A function, a member or a type that has none. */
  #lines(symbol: ts.Symbol, prefix = ""): string[] {
    const [first] = symbol.declarations ?? [];
    if (!first || isHidden(first) || /^(#|__)/.test(symbol.name)) return [];
    if (first.getSourceFile().isDeclarationFile)
      return symbol.flags & ts.SymbolFlags.ClassMember ? [] : [item(symbol.name, "TensorFlow.js's.")];
    const summary = this.#summary(symbol);
    if (symbol.flags & ts.SymbolFlags.Class) return [item(`class ${symbol.name}`, summary)];
    if (symbol.flags & ts.SymbolFlags.Type) {
      const literals = this.#signatures.literalsOf(this.#checker.getDeclaredTypeOfSymbol(symbol));
      const text = literals ?? (ts.isTypeAliasDeclaration(first) ? this.#signatures.type(first.type) : undefined);
      return [item(`type ${symbol.name}${text ? ` = ${text}` : ""}`, summary)];
    }
    const isProtected = ts.getCombinedModifierFlags(first) & ts.ModifierFlags.Protected;
    const name = `${isProtected ? "protected " : prefix}${symbol.name}${symbol.flags & ts.SymbolFlags.Optional ? "?" : ""}`;
    const calls = this.#checker.getNonNullableType(this.#checker.getTypeOfSymbol(symbol)).getCallSignatures();
    if (calls.length > 0) return this.#calls(name, calls, summary);
    if (ts.isPropertyAssignment(first)) return [item(`${name}: ${this.#signatures.typeOfOption(symbol)}`, summary)];
    return [item(name + this.#signatures.annotation((first as ts.PropertySignature).type), summary)];
  }
}

const item = (code: string, text: string): string => `- \`${code}\`${text && ` – ${text}`}`;

/** The text of each page of the API reference, by its path in the repository. */
export function referencePages(): Map<string, string> {
  const reference = new Reference();
  return new Map(PAGES.map((page) => [page.path, reference.page(page)]));
}
