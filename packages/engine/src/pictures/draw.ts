import type { FigureSpec } from "./figure.ts";
import { Picture } from "./picture.ts";

/** Draws a figure. The plotting library is loaded by the first call. */
export async function draw(figure: FigureSpec): Promise<Picture> {
  const { renderSvg } = await import("./render-svg.ts");
  const { svg, title } = renderSvg(figure);
  return new Picture(svg, title);
}
