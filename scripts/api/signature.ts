import ts from "typescript";

/** A type that is longer than this is left to the editor. */
const LONGEST_TYPE = 160;
const KEPT_ARGUMENTS = /^(Promise|Async\w+|Iterable|ArrayLike|Record|ReadonlyMap|Partial|Pick|Omit)$/;
const printer = ts.createPrinter({ removeComments: true });

/** Writes types as a reader wants them: without the generics that track a graph's names, and with options as their keys. */
export class Signatures {
  /** The aliases that are being spelled out, since one may name itself. */
  readonly #open = new Set<ts.Symbol | undefined>();
  /** What the class being described gives for the type parameters of its base. */
  #arguments = new Map<ts.Type, ts.TypeNode>();

  constructor(
    private readonly checker: ts.TypeChecker,
    private readonly exported: ReadonlySet<ts.Symbol>,
  ) {}

  isExported(type: ts.Type): boolean {
    const symbol = type.aliasSymbol ?? type.getSymbol();
    return symbol !== undefined && this.exported.has(symbol);
  }

  readArgumentsOf({ heritageClauses }: ts.ClassDeclaration): void {
    const base = heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
    const declared = base && (this.checker.getTypeAtLocation(base) as ts.TypeReference).target;
    this.#arguments = new Map(base?.typeArguments?.map((node, i) => [declared?.typeParameters?.[i] as ts.Type, node]));
  }

  /** An option of a schema has no annotation, so its type is the compiler's text for it. */
  typeOfOption(option: ts.Symbol): string {
    const type = this.checker.getTypeOfSymbol(option);
    const text = this.checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation);
    return text.replace(/ \| undefined|readonly |<Graph<GraphTypes>>/g, "");
  }

  /** `name(a: A, b?: B): R` */
  call(name: string, signature: ts.Signature): string {
    const { parameters, type, kind } = signature.getDeclaration();
    const listed = parameters.map((parameter) => {
      const own = ts.isIdentifier(parameter.name) ? parameter.name.text.replace(/^_/, "") : "options";
      const mark = parameter.questionToken || parameter.initializer ? "?" : "";
      return `${parameter.dotDotDotToken ? "..." : ""}${own}${mark}${this.annotation(parameter.type)}`;
    });
    return `${name}(${listed.join(", ")})${kind === ts.SyntaxKind.Constructor ? "" : this.annotation(type)}`;
  }

  /** `: T`, or nothing if it would not help. */
  annotation(node: ts.TypeNode | undefined): string {
    const text = node && this.type(node);
    return text ? `: ${text}` : "";
  }

  /** Nothing if it is long, or computed from a graph's names. */
  type(node: ts.TypeNode): string | undefined {
    const keys = this.#keys(this.checker.getTypeFromTypeNode(node));
    const text = keys ?? this.#spelled(node);
    return keys ?? (text.length > LONGEST_TYPE || /[`…]/.test(text) ? undefined : text);
  }

  /** The members of a union of strings, whatever it is computed from. */
  literalsOf(type: ts.Type): string | undefined {
    if (!type.isUnion() || !type.types.every((part) => part.isStringLiteral())) return undefined;
    return type.types.map((part) => this.checker.typeToString(part)).join(" | ");
  }

  /** Those of a plain object that has no public name. */
  #keys(given: ts.Type): string | undefined {
    const type = this.checker.getNonNullableType(given);
    const isNamed = (type.isIntersection() ? type.types : [type]).some((part) => this.isExported(part));
    const isOther = type.flags & (ts.TypeFlags.Union | ts.TypeFlags.TypeParameter);
    const members = isOther || isNamed ? [] : type.getProperties();
    const isPlain = ({ declarations: [first] = [] }: ts.Symbol): boolean =>
      first && !first.getSourceFile().isDeclarationFile && (ts.isTypeElement(first) || ts.isPropertyAssignment(first));
    if (members.length === 0 || !members.every(isPlain)) return undefined;
    return `{ ${members.map(({ name, flags }) => (flags & ts.SymbolFlags.Optional ? `${name}?` : name)).join(", ")} }`;
  }

  /** With only names that a user can import, and `…` for what has none. */
  #spelled(node: ts.TypeNode): string {
    const visit = (part: ts.Node): ts.Node => {
      // What only checks the spelling of a model's name would hide the type beside it.
      if (ts.isIntersectionTypeNode(part) && part.types[1].getText().includes("CheckedModelName"))
        return visit(part.types[0]);
      if (!ts.isTypeReferenceNode(part) && !ts.isIndexedAccessTypeNode(part))
        return ts.visitEachChild(part, visit, undefined);
      const [name, inner] = ts.isTypeReferenceNode(part) ? [part.typeName.getText(), part.typeArguments?.[0]] : [];
      if (name === "Readonly" && inner) return visit(inner);
      if (name && KEPT_ARGUMENTS.test(name)) return ts.visitEachChild(part, visit, undefined);
      const text = this.#named(part);
      return ts.factory.createTypeReferenceNode(
        ts.isArrayTypeNode(part.parent) && text.includes("|") ? `(${text})` : text,
      );
    };
    const printed = printer.printNode(ts.EmitHint.Unspecified, visit(node), node.getSourceFile());
    return printed
      .replace(/readonly /g, "")
      .replace(/\s+/g, " ")
      .replace(/(?<=\[) | (?=\])|;(?= \})/g, "");
  }

  #named(node: ts.TypeReferenceNode | ts.IndexedAccessTypeNode): string {
    const type = this.checker.getTypeFromTypeNode(node);
    const found = ts.isTypeReferenceNode(node) ? this.checker.getSymbolAtLocation(node.typeName) : undefined;
    const symbol = found && found.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(found) : found;
    const first = symbol?.declarations?.[0];
    if (symbol && (this.exported.has(symbol) || first?.getSourceFile().isDeclarationFile)) return symbol.name;
    if (this.#open.has(symbol)) return "…";
    const argument = this.#arguments.get(type);
    const isSimpleAlias =
      first &&
      ts.isTypeAliasDeclaration(first) &&
      (!first.typeParameters || first.type.getText().includes("CheckedModelName"));
    this.#open.add(symbol);
    const definition = argument ?? (isSimpleAlias ? first.type : undefined);
    const text = this.literalsOf(type) ?? this.#keys(type) ?? (definition ? this.#spelled(definition) : "…");
    this.#open.delete(symbol);
    return text;
  }
}
