// A graph whose contents follow from its version, and whose every update changes several things.

export const updateTo = (version) => ({
  key: `update ${version}`,
  removeEdges: { e: [{ src: 0, dst: version }] },
  nodes: {
    v: [
      { id: 0, name: `at ${version}` },
      { id: version + 1, name: `v${version + 1}` },
    ],
  },
  edges: {
    e: [
      { src: version, dst: version + 1 },
      { src: 0, dst: version + 1 },
    ],
  },
});

export function rowsAt(version) {
  const others = Array.from({ length: version + 1 }, (_, i) => i + 1);
  return {
    nodes: [{ id: 0, name: `at ${version}` }, ...others.map((id) => ({ id, name: `v${id}` }))],
    edges: [...others.slice(1).map((dst) => ({ src: dst - 1, dst })), { src: 0, dst: version + 1 }],
  };
}
