// Controls, halves of a character, what XML forbids, and the marks that would reorder the text around them.
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028-\u202e\u2066-\u2069\ufffe\uffff]/gu;

/** One line of text that is safe for a terminal or a document: unsafe characters are shown as escapes. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (char) => {
    const code = char.charCodeAt(0);
    return code < 256 ? `\\x${code.toString(16).padStart(2, "0")}` : `\\u${code.toString(16)}`;
  });
}

/** Printable text of at most `most` characters. The middle goes, since long names often differ only at their ends. */
export function shortened(text: string, most: number): string {
  const chars = [...printable(text.length > 4 * most ? text.slice(0, 2 * most) + text.slice(-2 * most) : text)];
  if (chars.length <= most) return chars.join("");
  const tail = Math.floor((most - 1) / 3);
  return `${chars.slice(0, most - 1 - tail).join("")}…${chars.slice(chars.length - tail).join("")}`;
}

/** Text for an element or a quoted attribute. */
export const htmlText = (text: string): string =>
  printable(text).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
