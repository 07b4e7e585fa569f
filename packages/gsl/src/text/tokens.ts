import { createToken, Lexer, type TokenType } from "chevrotain";

const symbol = (name: string, text: string): TokenType => createToken({ name, pattern: text, label: `"${text}"` });

// A backslash before a line break is Python's way to continue a line.
const Space = createToken({ name: "Space", pattern: /[\s\\]+/, group: Lexer.SKIPPED });
const Comment = createToken({ name: "Comment", pattern: /(?:#|\/\/)[^\n]*/, group: Lexer.SKIPPED });

export const Name = createToken({ name: "Name", pattern: /[A-Za-z_$][\w$]*/, label: "a name" });
export const Lambda = createToken({ name: "Lambda", pattern: /lambda/, longer_alt: Name, label: '"lambda"' });
export const Numeral = createToken({
  name: "Numeral",
  pattern: /-?(?:\d[\d_]*n|(?:\d[\d_]*(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)/,
  label: "a number",
});
export const Text = createToken({
  name: "Text",
  pattern: /"[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\\\n]*(?:\\.[^'\\\n]*)*'/,
  label: "quoted text",
});
export const Arrow = symbol("Arrow", "=>");
export const Equals = symbol("Equals", "=");
export const Dot = symbol("Dot", ".");
export const Comma = symbol("Comma", ",");
export const Colon = symbol("Colon", ":");
export const Semicolon = symbol("Semicolon", ";");
export const OpenRound = symbol("OpenRound", "(");
export const CloseRound = symbol("CloseRound", ")");
export const OpenSquare = symbol("OpenSquare", "[");
export const CloseSquare = symbol("CloseSquare", "]");
export const OpenCurly = symbol("OpenCurly", "{");
export const CloseCurly = symbol("CloseCurly", "}");

export const OPENERS = [OpenRound, OpenSquare, OpenCurly];
export const CLOSERS = [CloseRound, CloseSquare, CloseCurly];

export const TOKENS = [
  ...[Space, Comment, Lambda, Name, Numeral, Text, Arrow, Equals, Dot, Comma, Colon, Semicolon],
  ...OPENERS,
  ...CLOSERS,
];

const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", b: "\b", f: "\f" };

export function textValue(image: string): string {
  return image
    .slice(1, -1)
    .replace(/\\(?:u([\da-fA-F]{4})|(.))/g, (_, code: string | undefined, char: string) =>
      code ? String.fromCharCode(Number.parseInt(code, 16)) : (ESCAPES[char] ?? char),
    );
}

/** An integer that a double cannot hold stays exact, as a bigint, since it may be an id. */
export function numeralValue(image: string): number | bigint {
  const digits = image.replace(/[_n]/g, "");
  const value = Number(digits);
  return /^-?\d{16,40}$/.test(digits) && !Number.isSafeInteger(value) ? BigInt(digits) : value;
}
