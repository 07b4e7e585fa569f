import { createToken, Lexer, type TokenType } from "chevrotain";

const symbol = (name: string, text: string): TokenType => createToken({ name, pattern: text, label: `"${text}"` });

/** What may follow a dot, which any keyword may; and what may begin a column. */
export const Word = createToken({ name: "Word", pattern: Lexer.NA, label: "a name" });
export const Identifier = createToken({ name: "Identifier", pattern: Lexer.NA, categories: Word, label: "a name" });

export const PLAIN_NAME = /[A-Za-z_\u00c0-\u1fff\u3040-\ud7ff][\w$\u00c0-\u1fff\u3040-\ud7ff]*/;
const Name = createToken({ name: "Name", pattern: PLAIN_NAME, categories: Identifier });
const Backquoted = createToken({ name: "Backquoted", pattern: /`[^`]*(?:``[^`]*)*`/, categories: Identifier });
export const Quoted = createToken({ name: "Quoted", pattern: /"[^"]*(?:""[^"]*)*"/, categories: Identifier });
export const Text = createToken({ name: "Text", pattern: /'[^']*(?:''[^']*)*'/, label: "text in single quotes" });

const keyword = (word: string, categories = Word): TokenType =>
  createToken({ name: word, pattern: new RegExp(word, "i"), longer_alt: Name, categories, label: word });

export const Predict = keyword("PREDICT", Identifier);
export const Rank = keyword("RANK", Identifier);
export const Top = keyword("TOP", Identifier);
export const Each = keyword("EACH", Identifier);
export const Via = keyword("VIA", Identifier);
export const For = keyword("FOR");
export const Where = keyword("WHERE");
export const And = keyword("AND");
export const Or = keyword("OR");
export const Not = keyword("NOT");
export const In = keyword("IN");
export const Is = keyword("IS");
export const Null = keyword("NULL");
export const True = keyword("TRUE");
export const False = keyword("FALSE");

/** The words that cannot begin a column without quotes. */
export const RESERVED = [For, Where, And, Or, Not, In, Is, Null, True, False];

export const Numeral = createToken({
  name: "Numeral",
  pattern: /[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?/,
  label: "a number",
});
export const AllThePast = createToken({ name: "AllThePast", pattern: /-INF/i, label: "-INF" });
export const Comparison = createToken({ name: "Comparison", pattern: /<=|>=|<>|!=|==|[=<>]/, label: "a comparison" });
export const Dot = symbol("Dot", ".");
export const Star = symbol("Star", "*");
export const Comma = symbol("Comma", ",");
export const Semicolon = symbol("Semicolon", ";");
export const Open = symbol("Open", "(");
export const Close = symbol("Close", ")");

const Space = createToken({ name: "Space", pattern: /\s+/, group: Lexer.SKIPPED });

export const QUESTION_TOKENS = [
  ...[Space, Predict, Rank, Top, Each, Via, ...RESERVED, Name, Backquoted, Quoted, Text, Numeral, AllThePast],
  ...[Comparison, Dot, Star, Comma, Semicolon, Open, Close, Word, Identifier],
];

/** Without its quotes, if it has any. As in SQL, a quote inside is doubled. */
export function unquoted(image: string): string {
  const [quote] = image;
  return /["'`]/.test(quote) ? image.slice(1, -1).replaceAll(quote + quote, quote) : image;
}
