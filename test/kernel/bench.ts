// Runs on the kernel what `simulate` runs in its model: wires the network up, loads the exported scripts, and sends
// the frames as streams.csv says.
import { diffSchedules } from "../../shared/devices/diff/index.ts";
import { exportSchedule } from "../../shared/devices/export/index.ts";
import { resolveSchedule } from "../../shared/model/resolve.ts";
import { rowsOf } from "../devices/gates/exported.ts";
import { MARGIN_NS, MS } from "./plants.ts";

const NS_PER_BYTE = 800;
const OVERHEAD_BYTES = 42;
const SECOND = 1e9;
/** Each run sets the clock to this, so the exports can name times. From here on, times count from it. */
export const EPOCH_NS = 1_800_000_000_000_000_000n;
/** Spanning tree has settled by then. */
const FIRST_NS = 6 * SECOND;
/** Full frames so far apart fill 59% of a link. */
const LOAD_PERIOD_NS = 2.1 * MS;
const BABBLE_PERIOD_NS = 3.1 * MS;
export const SETTINGS = { streams: true, scheduledClass: 5 };

export const ptpTime = (ns: number) => String(EPOCH_NS + BigInt(ns));

export interface Scenario {
  schedule;
  /** Those of `simulate`. Host `e` sends the best-effort load, and one frame of a flow can be late. */
  options?;
  /** Commands to run while the frames flow. The scripts are in `0/`, and those of `other` in `other/`. */
  meanwhile?: string[];
  /** A schedule to export with a switch-over during the run, and not to load. */
  other?;
  /** Changes each script before it is loaded. */
  edit?: (script: string) => string;
  /** Commands at the end, whose output is wanted. */
  inspect?: string[];
}

export function simulateOptionsOf({ options }: Scenario) {
  const durationNs = (options?.from ? 800 : 400) * MS;
  return { ...SETTINGS, format: "taprio", bestEffortLoad: false, clockErrorNs: 0, durationNs, ...options };
}

/** The files of one run, and the frames that are due in it. */
export async function prepare(scenario: Scenario) {
  const { schedule, other, edit = (script) => script, meanwhile = [], inspect = [] } = scenario;
  const {
    format,
    from,
    abrupt,
    late,
    babble,
    bestEffortLoad,
    clockErrorNs: _,
    spanningTree: __,
    durationNs,
    ...settings
  } = simulateOptionsOf(scenario);
  const diff = from && (await diffSchedules(from, schedule, { ...settings, format }));
  const steps = abrupt ? undefined : diff?.switchOver;
  const handover = steps?.makeBeforeBreak;
  const parts = handover ? [0.1, 0.35, 0.85, 1] : [0.1, 0.75, 0.75, 1];
  const [loadNs, switchNs, lastSwitchNs, endNs] = parts.map((part) => FIRST_NS + part * durationNs);

  const files = {};
  // The rig needs no script to listen.
  const senders = [from, schedule].flatMap((one) => one?.flows.flatMap(({ route }) => route.map(([id]) => id)) ?? []);
  const loads = (folder, nodes) => nodes.filter((id) => senders.includes(id)).map((id) => `dash ${folder}/${id}.sh`);
  const write = async (folder, one, more = {}, running?) => {
    const exported = (await exportSchedule(one, format, { ...settings, ...more }, running)).files;
    for (const { name, content } of exported) files[`${folder}/${name}`] = edit(content);
    return rowsOf(exported, "streams.csv");
  };
  const oldRows = await write("0", from ?? schedule);
  if (other) await write("other", other, { switchAtNs: ptpTime(switchNs) });
  const stages = handover?.stages ?? (from ? [diff.devices.map(({ id }) => id)] : []);
  const stageRows = await Promise.all(
    stages.map((_, at) => {
      const switchAtNs = ptpTime(at === stages.length - 1 ? lastSwitchNs : switchNs);
      return write(at + 1, schedule, { switchAtNs, ...(handover && { stage: at + 1 }) }, handover && from);
    }),
  );
  const newRows = stageRows[0] ?? [];

  const skipOf = (id) => steps?.skip.find((skip) => skip.id === id);
  const lastOldNs = ({ id, startNs }) =>
    steps?.stopFirst.includes(id) ? loadNs - steps.drainNs - startNs : switchNs - (skipOf(id)?.beforeNs ?? 0);
  const firstNewNs = ({ id }) =>
    switchNs + (steps?.startLater.includes(id) ? steps.startAfterNs : (skipOf(id)?.afterNs ?? 0));
  const oldTalks = oldRows.map((row) => talk(from ?? schedule, row, FIRST_NS, from ? lastOldNs(row) : endNs, late));
  const newTalks = newRows.map((row) => talk(schedule, row, firstNewNs(row), endNs, late));
  const oldPorts = new Map(oldTalks.flatMap(({ due }) => due.map(({ flow, ports }) => [flow, ports])));
  // Until the last stage, a flow that is handed over owes its frames only to the listeners that it had.
  const due = [...oldTalks, ...newTalks]
    .flatMap((one) => one.due)
    .map((frame) =>
      handover?.flows.includes(frame.flow) && frame.dueNs < lastSwitchNs
        ? { ...frame, ports: oldPorts.get(frame.flow) }
        : frame,
    );

  // Scripts that are still loading at their switch-over would prove nothing.
  const isBefore = (ns) => `[ "$(rig now)" -lt ${ptpTime(ns)} ]`;
  files["run.sh"] = [
    "trap 'killall rig' EXIT",
    `rig clock ${EPOCH_NS}`,
    ...wiring(scenario),
    ...loads(0, [...new Set(senders)]),
    ...oldTalks.flatMap(({ commands }) => commands),
    ...(babble
      ? babbling(
          schedule,
          oldRows.find(({ talker }) => talker === babble[0]),
          durationNs,
        )
      : []),
    ...(bestEffortLoad ? [noise("load", "es", "02:00:00:00:00:01", LOAD_PERIOD_NS, durationNs)] : []),
    ...[...new Set(due.flatMap(({ ports }) => ports))].map((port) => `rig listen ${port} &`),
    `rig until ${ptpTime(loadNs)}`,
    ...loads(1, stages[0] ?? []),
    ...newTalks.flatMap(({ commands }) => commands),
    ...meanwhile,
    isBefore(switchNs),
    ...stages
      .slice(1)
      .flatMap((nodes, at) => [
        `rig until ${ptpTime(switchNs)}; sleep ${handover.waitNs / SECOND}`,
        ...loads(at + 2, nodes),
        isBefore(lastSwitchNs),
      ]),
    `rig until ${ptpTime(endNs + 0.1 * SECOND)}`,
    ...inspect,
    "",
  ].join("\n");
  return { files, due };
}

/** Sends a row of streams.csv in the periods that start from `fromNs` and before `toNs`. */
function talk(schedule, row, fromNs: number, toNs: number, late) {
  const [startNs, periodNs, frameNs] = [row.startNs, row.periodNs, row.frameNs].map(Number);
  const [first, end] = [fromNs, toNs].map((ns) => Math.ceil(ns / periodNs));
  const { flow, route } = resolveSchedule(schedule).timedFlows.find((timed) => timed.flow.id === row.id)!;
  const ports = flow.destinations.map(({ id, isSwitch, ports: [{ port }] }) => (isSwitch ? `br-${id}` : port));
  const latencyNs = route.latencyNs - (flow.frames - 1) * frameNs;
  const { period = -1, byNs = 0 } = late?.find((fault) => fault.flow === row.id) ?? {};
  const launchNs = row.launchNs === row.startNs ? -1 : row.launchNs - startNs;
  const frame = `${row.destinationMac} ${row.socketPriority} ${frameNs / NS_PER_BYTE - OVERHEAD_BYTES} ${row.id}`;
  const firstsNs = Array.from({ length: flow.frames }, (_, number) => first * periodNs + startNs + number * frameNs);
  return {
    commands: firstsNs.map(
      (ns) =>
        `rig talk ${row.port}.${row.vlan} ${frame} ${ptpTime(ns)} ${periodNs} ${end - first} ${launchNs} ${period} ${byNs} &`,
    ),
    due: Array.from({ length: end - first }).flatMap((_, at) =>
      firstsNs.map((ns) => ({ flow: row.id, dueNs: ns + at * periodNs, latencyNs, ports })),
    ),
  };
}

function noise(name: string, device: string, mac: string, periodNs: number, durationNs: number): string {
  return `rig talk ${device} ${mac} 0 1500 ${name} ${ptpTime(FIRST_NS)} ${periodNs} ${Math.floor(durationNs / periodNs)} -1 -1 0 &`;
}

/** A babbler is past its own gates, so it sends straight into the switch's port: a flow of its own, and a stray one. */
function babbling(schedule, { port, vlan, priority, destinationMac }, durationNs: number): string[] {
  const { toPort } = schedule.links.find(({ fromPort }) => fromPort === port);
  return [
    `ip link add link in-${toPort} name babbler up type vlan id ${vlan} egress-qos-map 0:${priority}`,
    noise("babble", "babbler", destinationMac, BABBLE_PERIOD_NS, durationNs),
    noise("stray", "babbler", "03:00:00:00:00:99", BABBLE_PERIOD_NS + 0.2 * MS, durationNs),
  ];
}

/** Starting a program is the dearest thing in this machine. */
const batch = (tool, commands) => [`${tool} -batch - <<END`, ...commands, "END"];

/** A port is a dummy interface. What the rig sends into its inlet, the port receives. */
function wiring({ schedule, options: { from, queues = 8, spanningTree } = {} }: Scenario): string[] {
  const ports = schedule.links.flatMap(({ fromPort, toPort }) => [fromPort, toPort]);
  const flows = [...schedule.flows, ...(from?.flows ?? [])];
  const switches = schedule.nodes.filter(({ kind }) => kind === "switch");
  const senders = ["e", ...switches.map(({ id }) => id), ...flows.map(({ source }) => source)];
  const receivers = [...switches.map(({ id }) => id), ...flows.flatMap(({ destinations }) => destinations)];
  const carries = (one, other) => senders.includes(one) && receivers.includes(other);
  const ends = schedule.links.flatMap((link) => [
    ...(carries(link.from, link.to) ? [[link.fromPort, link.toPort]] : []),
    ...(carries(link.to, link.from) ? [[link.toPort, link.fromPort]] : []),
  ]);
  const bridges = spanningTree ? switches.map(({ device }) => device.bridgeName) : [];
  return [
    ...batch("ip", [
      ...ports.map((port) => `link add name ${port} up txqueuelen 1000 numtxqueues ${queues} type dummy`),
      ...ends.map(([, port]) => `link add name in-${port} up type veth peer name rx-${port}`),
      ...ends.map(([, port]) => `link set rx-${port} up`),
      ...bridges.map((name) => `link add name ${name} type bridge stp_state 1 forward_delay 200 hello_time 100`),
    ]),
    ...batch("tc", [
      ...ends.map(([, port]) => `qdisc add dev rx-${port} clsact`),
      ...ends.map(
        ([, port]) => `filter add dev rx-${port} ingress matchall action mirred ingress redirect dev ${port}`,
      ),
    ]),
    ...ends.map(([port, peer]) => `rig cable ${port} in-${peer} ${NS_PER_BYTE} &`),
  ];
}

/**
 * For each flow, one letter for each frame that was due: `.` in its window at every listener, `L` late, `E` early,
 * `-` never arrived, `2` arrived twice.
 */
export function fates(log: string, due): Record<string, string> {
  const latenciesNs = new Map<string, number[]>();
  for (const [, flow, dueNs, arrivalNs, port] of log.matchAll(/^frame (\S+) (\d+) (\d+) (\S+)$/gm)) {
    const key = `${flow} ${BigInt(dueNs) - EPOCH_NS} ${port}`;
    latenciesNs.set(key, [...(latenciesNs.get(key) ?? []), Number(BigInt(arrivalNs) - BigInt(dueNs))]);
  }
  const byFlow = {};
  for (const { flow, dueNs, latencyNs, ports } of due) {
    const letters = ports.map((port) => {
      const seenNs = latenciesNs.get(`${flow} ${dueNs} ${port}`) ?? [];
      if (seenNs.length !== 1) return seenNs.length === 0 ? "-" : "2";
      // The planned latency is that of the last listener, and a switch that listens is an earlier one.
      const isEarly = seenNs[0] < latencyNs - MARGIN_NS && !port.startsWith("br-");
      return seenNs[0] > latencyNs + MARGIN_NS ? "L" : isEarly ? "E" : ".";
    });
    byFlow[flow] = (byFlow[flow] ?? "") + (letters.find((letter) => letter !== ".") ?? ".");
  }
  return byFlow;
}
