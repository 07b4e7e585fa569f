export type Point2D = readonly [x: number, y: number];

/** Scales points uniformly to fill a box, by a factor of at most `most`, and returns the height that they need. */
export function fitInto(
  points: readonly Point2D[],
  box: { width: number; height: number; padding: number; side: number },
  most = Infinity,
): { points: Point2D[]; height: number } {
  const extentAlong = (side: number): { middle: number; span: number } => {
    const values = points.map((point) => point[side]);
    const least = values.reduce((a, b) => Math.min(a, b));
    const greatest = values.reduce((a, b) => Math.max(a, b));
    return { middle: (least + greatest) / 2, span: greatest - least };
  };
  const xs = extentAlong(0);
  const ys = extentAlong(1);
  const filling = Math.min((box.width - 2 * box.side) / xs.span, (box.height - 2 * box.padding) / ys.span, most);
  const scale = Number.isFinite(filling) ? filling : 1;
  const tenths = (value: number): number => Math.round(value * 10) / 10;
  const height = Math.ceil(ys.span * scale + 2 * box.padding);
  const left = (x: number): number => tenths(box.width / 2 + (x - xs.middle) * scale);
  const top = (y: number): number => tenths(height / 2 + (y - ys.middle) * scale);
  return { points: points.map(([x, y]) => [left(x), top(y)]), height };
}
