import { forceCollide, forceLink, forceManyBody, forceSimulation, forceX, forceY } from "d3-force";
import { MARGIN, WIDTH } from "./figure.ts";
import { fitInto, type Point2D } from "./fit-into.ts";
import type { SampleScene } from "./scene.ts";

export interface SampleLayout {
  readonly height: number;
  readonly points: readonly Point2D[];
  /** How wide a name on the rim may be and stay in the picture. */
  readonly nameRoom: number;
  /** The circles that the hops of an EgoGraph lie on. */
  readonly rings: readonly { readonly centre: Point2D; readonly radius: number }[];
  /** In an EgoGraph: the direction from its seed to each vertex, in radians, and whether that is on the outer ring. */
  readonly bearings?: readonly { readonly angle: number; readonly isOuter: boolean }[];
}

/** Each seed in a cell of its own, with a ring for each hop and an equal angle for each leaf. */
export function radialLayout({ dots, lines }: SampleScene, nameWidth: number): SampleLayout {
  const roots = [...dots.keys()].filter((dot) => dots[dot].hop === 0);
  const columns = roots.length <= 3 ? roots.length : Math.ceil(Math.sqrt(roots.length * 1.4));
  const hops = Math.max(...dots.map(({ hop }) => hop));
  const cellWidth = (WIDTH - 2 * MARGIN) / columns;
  const cell = hops === 0 ? 60 : Math.min(cellWidth, 260 + 2 * nameWidth + 3 * dots.length, 600);
  const step = Math.max(cell / 4, cell / 2 - nameWidth - 12) / Math.max(1, hops);
  const children = dots.map((): number[] => []);
  for (const { from, to } of lines) children[to].push(from);
  const leaves = dots.map(() => 0);
  const leavesUnder = (dot: number, gap = 0): number => children[dot].reduce((sum, child) => sum + leaves[child], gap);
  for (let dot = dots.length - 1; dot >= 0; dot--) {
    const gap = dots[dot].hop > 0 && children[dot].length > 1 ? 0.6 : 0;
    leaves[dot] = leavesUnder(dot, gap) || 1;
  }

  const points: Point2D[] = [];
  const bearings: { angle: number; isOuter: boolean }[] = [];
  const place = (dot: number, [x, y]: Point2D, start: number, span: number): void => {
    const angle = start + span / 2;
    const { hop } = dots[dot];
    points[dot] = [x + hop * step * Math.cos(angle), y + hop * step * Math.sin(angle)];
    bearings[dot] = { angle, isOuter: hop > 0 && hop === hops };
    const unit = span / leaves[dot];
    let next = start + (span - unit * leavesUnder(dot)) / 2;
    for (const child of children[dot]) {
      place(child, [x, y], next, unit * leaves[child]);
      next += unit * leaves[child];
    }
  };
  const rings = roots.flatMap((root, i) => {
    const centre: Point2D = [MARGIN + ((i % columns) + 0.5) * cellWidth, (Math.floor(i / columns) + 0.5) * cell];
    place(root, centre, -Math.PI / 2, 2 * Math.PI);
    return Array.from({ length: hops }, (_, hop) => ({ centre, radius: (hop + 1) * step }));
  });
  const height = Math.ceil(roots.length / columns) * cell;
  return { height, points, nameRoom: cell / 2 - hops * step, rings, bearings };
}

/** Springs and repulsion. d3 starts from a spiral and has a fixed seed, so the result repeats. */
export function forceLayout({ dots, lines }: SampleScene, nameWidth: number): SampleLayout {
  const nodes = dots.map((): { x?: number; y?: number } => ({}));
  const links = lines.filter(({ from, to }) => from !== to).map(({ from, to }) => ({ source: from, target: to }));
  forceSimulation(nodes)
    .stop()
    .force("links", forceLink(links).distance(42))
    .force("repulsion", forceManyBody().strength(-150))
    .force("overlap", forceCollide(15))
    .force("x", forceX().strength(0.07))
    .force("y", forceY().strength(0.11))
    .tick(300);
  const settled = nodes.map(({ x = 0, y = 0 }): Point2D => [x, y]);
  const box = { width: WIDTH, height: 560, padding: 32, side: 32 + nameWidth / 2 };
  return { ...fitInto(settled, box, 1.8), nameRoom: Infinity, rings: [] };
}
