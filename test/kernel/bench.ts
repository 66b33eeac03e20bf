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
  spanningTree?: boolean;
  /** Commands to run while the frames flow. The scripts are in `0/`, and those of `other` in `other/`. */
  meanwhile?: string[];
  /** A schedule whose switch-over would be half way. */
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
  const { schedule, other, edit = (script) => script } = scenario;
  const {
    format,
    from,
    abrupt,
    late,
    babble,
    bestEffortLoad,
    clockErrorNs: _,
    durationNs,
    ...settings
  } = simulateOptionsOf(scenario);
  const [loadNs, switchNs, endNs] = [0.1, 0.75, 1].map((part) => FIRST_NS + part * durationNs);
  const diff = from && (await diffSchedules(from, schedule, { ...settings, format }));
  const steps = abrupt ? undefined : diff?.switchOver;
  const files = {};
  const write = async (folder, one, more = {}) => {
    const exported = (await exportSchedule(one, format, { ...settings, ...more })).files;
    const scripts = exported.filter(({ node }) => node !== undefined);
    for (const { name, content } of scripts) files[`${folder}/${name}`] = edit(content);
    return { nodes: scripts.map(({ node }) => node), rows: rowsOf(exported, "streams.csv") };
  };
  const switchAt = { switchAtNs: ptpTime(switchNs) };
  const first = await write("0", from ?? schedule);
  const second = from && (await write("1", schedule, switchAt));
  if (other) await write("other", other, switchAt);

  const due = [];
  const talk = (one, row, fromNs, toNs) => {
    const [startNs, periodNs] = [Number(row.startNs), Number(row.periodNs)];
    const [firstPeriod, end] = [fromNs, toNs].map((ns) => Math.ceil(ns / periodNs));
    const { flow, route } = resolveSchedule(one).timedFlows.find((timed) => timed.flow.id === row.id)!;
    const ports = flow.destinations.map(({ id, isSwitch, ports: [{ port }] }) => (isSwitch ? `br-${id}` : port));
    const delay = late?.find((fault) => fault.flow === row.id);
    const launchNs = row.launchNs === row.startNs ? -1 : row.launchNs - startNs;
    const frame = `${row.destinationMac} ${row.socketPriority} ${row.frameNs / NS_PER_BYTE - OVERHEAD_BYTES} ${row.id}`;
    return Array.from({ length: flow.frames }, (_, number) => {
      const offsetNs = startNs + number * row.frameNs;
      const latencyNs = route.latencyNs - (flow.frames - 1) * row.frameNs;
      for (let period = firstPeriod; period < end; period++)
        due.push({ flow: row.id, dueNs: period * periodNs + offsetNs, latencyNs, ports });
      const when = `${ptpTime(firstPeriod * periodNs + offsetNs)} ${periodNs} ${end - firstPeriod} ${launchNs}`;
      return `rig talk ${row.port}.${row.vlan} ${frame} ${when} ${delay?.period ?? -1} ${delay?.byNs ?? 0} &`;
    }).join("\n");
  };
  const skipOf = (id) => steps?.skip.find((skip) => skip.id === id);
  const lastOldNs = ({ id, startNs }) =>
    steps?.stopFirst.includes(id) ? loadNs - steps.drainNs - startNs : switchNs - (skipOf(id)?.beforeNs ?? 0);
  const firstNewNs = ({ id }) =>
    switchNs + (steps?.startLater.includes(id) ? steps.startAfterNs : (skipOf(id)?.afterNs ?? 0));
  const noise = (name, device, mac, priority, periodNs) =>
    `rig talk ${device} ${mac} ${priority} 1500 ${name} ${ptpTime(FIRST_NS)} ${periodNs} ${Math.floor(durationNs / periodNs)} -1 -1 0 &`;
  // A babbler is past its own gates, so it sends straight into the switch's port: its first flow, and a stray one.
  const babbling = (second ?? first).rows
    .filter(({ talker }) => babble?.includes(talker))
    .slice(0, 1)
    .flatMap(({ port, vlan, priority, destinationMac }) => {
      const inlet = `in-${schedule.links.find(({ fromPort }) => fromPort === port).toPort}`;
      return [
        `ip link add link ${inlet} name babbler up type vlan id ${vlan} egress-qos-map 0:${priority}`,
        noise("babble", "babbler", destinationMac, 0, BABBLE_PERIOD_NS),
        noise("stray", "babbler", "03:00:00:00:00:99", 0, BABBLE_PERIOD_NS + 0.2 * MS),
      ];
    });

  // The rig needs no script to listen.
  const isLoaded = (id) =>
    [from, schedule].some((one) => one?.flows.some(({ route }) => route.some(([sender]) => sender === id)));
  const run = [
    "trap 'killall rig' EXIT",
    `rig clock ${EPOCH_NS}`,
    ...wiring(scenario),
    ...first.nodes.filter(isLoaded).map((node) => `dash 0/${node}.sh`),
    ...first.rows.map((row) => talk(from ?? schedule, row, FIRST_NS, from ? lastOldNs(row) : endNs)),
    ...babbling,
    ...(bestEffortLoad ? [noise("load", "es", "02:00:00:00:00:01", 0, LOAD_PERIOD_NS)] : []),
  ];
  const switchOver = from
    ? [
        ...diff.devices
          .map(({ id }) => id)
          .filter(isLoaded)
          .map((id) => `dash 1/${id}.sh`),
        ...second.rows.map((row) => talk(schedule, row, firstNewNs(row), endNs)),
      ]
    : [];
  files["run.sh"] = [
    ...run,
    ...[...new Set(due.flatMap(({ ports }) => ports))].map((port) => `rig listen ${port} &`),
    `rig until ${ptpTime(loadNs)}`,
    ...switchOver,
    ...(scenario.meanwhile ?? []),
    // All that must have come before the switch-over, or it proves nothing.
    `[ "$(rig now)" -lt ${ptpTime(switchNs)} ]`,
    `rig until ${ptpTime(endNs + 0.1 * SECOND)}`,
    ...(scenario.inspect ?? []),
    "",
  ].join("\n");
  return { files, due };
}

/** Starting a program is the dearest thing in this machine. */
const batch = (tool, commands) => [`${tool} -batch - <<END`, ...commands, "END"];

/** A port is a dummy interface. What the rig sends into its inlet, the port receives. */
function wiring({ schedule, options: { from, queues = 8 } = {}, spanningTree }: Scenario): string[] {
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
