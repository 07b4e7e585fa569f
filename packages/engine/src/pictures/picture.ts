import { mkdir, writeFile } from "node:fs/promises";
import { dirname, extname } from "node:path";
import { fileURLToPath } from "node:url";
import { HopgraphError, messageOf, show } from "@hopgraph/gsl";
import { invalidArgument } from "../checks/errors.ts";
import type { FigureSpec } from "./figure.ts";

/**
 * A drawing. A notebook shows it, and a terminal prints one line about it.
 *
 * @example
 * const picture = await plotDegrees(g, "cites");
 * await picture.save("degrees.svg");
 */
export class Picture {
  /** A whole SVG document, with no script, style sheet or link, so it can also stand inside a page. */
  readonly svg: string;
  readonly #title: string;

  /** @internal */
  constructor(svg: string, title: string) {
    this.svg = svg;
    this.#title = title;
  }

  /** Writes it to an `.svg` file, making the folder if need be. */
  async save(path: string | URL): Promise<void> {
    const file = path instanceof URL && path.protocol === "file:" ? fileURLToPath(path) : path;
    if (typeof file !== "string" || extname(file).toLowerCase() !== ".svg")
      throw invalidArgument(`A picture is saved as SVG, so its path must end in ".svg", got ${show(file)}.`);
    try {
      await mkdir(dirname(file), { recursive: true });
      await writeFile(file, `${this.svg}\n`);
    } catch (cause) {
      const message = `${file}: the picture cannot be saved here (${messageOf(cause)}). Choose another path.`;
      throw new HopgraphError("UNWRITABLE_FILE", message, { cause });
    }
  }

  toString(): string {
    return `Picture: ${this.#title} (save it as .svg to see it)`;
  }

  /** @internal */
  [Symbol.for("nodejs.util.inspect.custom")](): string {
    return this.toString();
  }

  /** @internal */
  [Symbol.for("Jupyter.display")](): Record<string, string> {
    return { "image/svg+xml": this.svg, "text/plain": this.toString() };
  }
}

/** Draws a figure. The plotting library is loaded by the first call. */
export async function draw(figure: FigureSpec): Promise<Picture> {
  const { renderSvg } = await import("./render-svg.ts");
  const { svg, title } = renderSvg(figure);
  return new Picture(svg, title);
}
