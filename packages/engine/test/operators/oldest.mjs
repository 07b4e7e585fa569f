// A custom strategy: the oldest edge, then any. A fan-out of 7 or 9 makes it misbehave.
export default function oldest({ count, k, times, random }) {
  if (k === 7) throw new Error("unlucky");
  if (k === 9) return [count];
  return [times.indexOf(Math.min(...times)), Math.floor(random() * count)].slice(0, k);
}
