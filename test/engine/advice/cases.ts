/** One link a→b with no delays and a cycle of 100 ns, so that every answer can be worked out by hand. */
export function oneLink(flows, rest = {}) {
  return {
    version: 1,
    cycleNs: 100,
    defaults: { propagationNs: 0, transmissionNs: 10 },
    nodes: ["a", "b", "unplugged"].map((id) => ({ id, kind: "host" })),
    links: [{ from: "a", to: "b" }],
    flows: flows.map((flow) => ({ path: ["a", "b"], ...flow })),
    ...rest,
  };
}

/** Frames at 20–30 and 60–70 leave gaps of 20, 30 and 30 ns. A frame of 44 ns fits once each gives way by 7 ns. */
export function crowded(own = {}, newcomer = {}) {
  return oneLink([
    { id: "left", startNs: 20, ...own },
    { id: "right", startNs: 60, ...own },
    { id: "long", transmissionNs: 44, ...newcomer },
  ]);
}
