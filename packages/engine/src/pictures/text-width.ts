import { format } from "echarts/core";
import { FONT } from "./figure.ts";
import { guardText } from "./guard-text.ts";

/** How wide some text is, with a little to spare for whichever font the reader has. */
export const textWidth = (text: string, size: number): number =>
  format.getTextRect(guardText(text), `${size}px ${FONT}`).width * 1.04;

/** Joins pieces into lines no wider than `width`. A piece that is too wide by itself is broken anywhere. */
export function wrapLines(pieces: readonly string[], size: number, width: number): string[] {
  const lines = [""];
  for (const piece of pieces.flatMap((whole) => (textWidth(whole, size) > width ? [...whole] : whole))) {
    if (textWidth((lines.at(-1) + piece).trimEnd(), size) > width) lines.push("");
    lines[lines.length - 1] += piece;
  }
  return lines.map((line) => line.trimEnd()).filter(Boolean);
}

export const splitAfterSpaces = (text: string): string[] => text.split(/(?<= )/);
