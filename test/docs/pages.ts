import { readdirSync, readFileSync } from "node:fs";
import { ROOT } from "../support/processes.ts";

export const PAGES = ["README.md", ...readdirSync(`${ROOT}docs`).map((name) => `docs/${name}`)]
  .filter((path) => path.endsWith(".md"))
  .map((path) => ({ path, text: readFileSync(ROOT + path, "utf8") }));

const FENCED = /^```(\w*)\n(.*?)^```$/gms;

export const blocks = (...languages) =>
  PAGES.flatMap(({ path, text }) =>
    [...text.matchAll(FENCED)]
      .filter(([, language]) => languages.includes(language))
      .map(({ 2: code, index }) => ({ path, place: `${path}:${text.slice(0, index).split("\n").length}`, code })),
  );

export const prose = (text) => text.replace(FENCED, "");
