// Small schedules at 10 Mbit/s, which is what a dummy interface counts as.
export const MS = 1e6;
export const MARGIN_NS = 250_000;
export const DEFAULTS = { rateMbps: 10, propagationNs: 0, processingNs: 10_000, payloadBytes: 1500 };

export const cable = (from, to, suffix = "") => ({
  from,
  to,
  fromPort: `${from}${to}${suffix}`,
  toPort: `${to}${from}${suffix}`,
});
export const host = (id) => ({ id, kind: "host" });
export const bridge = (id) => ({ id, kind: "switch", device: { bridgeName: `br-${id}` } });

/** Hosts around bridge `s`: the flows' ends, and `more`. A flow goes from `a` to `b` unless it says otherwise. */
export function plant(flows, { more = [], ...settings } = {}) {
  const whole = flows.map((flow) => ({ source: "a", destinations: ["b"], ...flow }));
  const hosts = [...new Set([...whole.flatMap(({ source, destinations }) => [source, ...destinations]), ...more])];
  return {
    version: 1,
    cycleNs: 20 * MS,
    marginNs: MARGIN_NS,
    defaults: DEFAULTS,
    nodes: [...hosts.filter((id) => id !== "s").map(host), bridge("s")],
    links: hosts.filter((id) => id !== "s").map((id) => cable(id, "s")),
    flows: whole.map((flow) => ({
      route: [[flow.source, "s"], ...flow.destinations.filter((id) => id !== "s").map((id) => ["s", id])],
      ...flow,
    })),
    rejected: [],
    moved: [],
    stages: [],
    ...settings,
  };
}

export const f = { id: "f", startNs: 5 * MS };
export const g = { id: "g", source: "c", startNs: 11 * MS, payloadBytes: 400 };
