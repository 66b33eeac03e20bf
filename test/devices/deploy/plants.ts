import { ringSchedule } from "../gates/schedules.ts";

/** The ring of s, t and u, whose flows go along these paths at these times. */
export function ring(startsNs: Record<string, number>, deployment = {}) {
  const flows = Object.entries(startsNs).map(([path, startNs]) => ({
    id: path[0] + path.at(-1),
    startNs,
    source: path[0],
    destinations: [path.at(-1)],
    route: path
      .split("")
      .slice(1)
      .map((to, hop) => [path[hop], to]),
  }));
  const schedule = ringSchedule({ flows, waitQueues: 0, deployment: { scheduledClass: 5, ...deployment } });
  const deviceOf = (id) => ({ address: `netconf://${id}`, bridgeAddress: "02:00:00:00:00:01" });
  return {
    ...schedule,
    nodes: schedule.nodes.map((node) => (node.kind === "switch" ? { ...node, device: deviceOf(node.id) } : node)),
  };
}

/** The same with other fields in some nodes' devices. */
export function withDevices(schedule, devices) {
  const nodes = schedule.nodes.map((node) =>
    node.id in devices ? { ...node, device: devices[node.id] && { ...node.device, ...devices[node.id] } } : node,
  );
  return JSON.parse(JSON.stringify({ ...schedule, nodes }));
}
