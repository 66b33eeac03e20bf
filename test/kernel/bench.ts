// Wires a schedule's network up inside one kernel, loads its exported scripts, and sends its frames as streams.csv says.
import { diffSchedules } from "../../shared/devices/diff/index.ts";
import { exportSchedule } from "../../shared/devices/export/index.ts";
import { resolveSchedule } from "../../shared/model/resolve.ts";
import { rowsOf } from "../devices/gates/exported.ts";

/** A dummy interface counts as 10 Mbit/s. */
const NS_PER_BYTE = 800;
const OVERHEAD_BYTES = 42;
const SECOND = 1e9;
/** Each run sets the clock to this, so the exports can name times. From here on, times count from it. */
const EPOCH_NS = 1_800_000_000_000_000_000n;
/** Spanning tree has settled by then. */
const FIRST_NS = 6 * SECOND;

const ptpTime = (ns: number) => String(EPOCH_NS + BigInt(ns));

export interface Bench {
  schedule;
  options?;
  /** How long the talkers send. */
  sendNs?: number;
  queues?: number;
  spanningTree?: boolean;
  /** The fourth frame of a flow is handed over so much too late. */
  late?: { flow: string; byNs: number };
  /** Other senders, from `streams.csv`'s rows by id. */
  noise?: (rows) => { name; device; mac; priority; periodNs }[];
  /** The schedule to switch over to half way, in the steps that `diff` gives unless `abrupt`. */
  next?;
  abrupt?: boolean;
  /** Changes each script before it is loaded. */
  edit?: (script: string) => string;
  /** Commands at the end, whose output is wanted. */
  inspect?: string[];
}

/** The files of one run, and the frames that are due in it. */
export async function prepare(bench: Bench) {
  const { schedule, next, sendNs = 0.4 * SECOND, edit = (script) => script } = bench;
  const options = { streams: true, scheduledClass: 5, ...bench.options };
  const [switchNs, endNs] = [FIRST_NS + sendNs / 2, FIRST_NS + sendNs];
  const loadNs = switchNs - sendNs / 4 - 0.005 * SECOND;
  const steps =
    next && !bench.abrupt
      ? (await diffSchedules(schedule, next, { ...options, format: "taprio" })).switchOver
      : undefined;
  const files = {};
  const due = [];
  const talks = [];
  const loads = [];
  let rowsById;
  for (const [revision, one] of [schedule, next].filter(Boolean).entries()) {
    const times = revision === 0 ? {} : { switchAtNs: ptpTime(switchNs) };
    const exported = (await exportSchedule(one, "taprio", { ...options, ...times })).files;
    const scripts = exported.filter(({ node }) => node !== undefined);
    for (const { name, content } of scripts) files[`${revision}/${name}`] = edit(content);
    loads.push(scripts.map(({ name }) => `dash ${revision}/${name}`));
    const rows = rowsOf(exported, "streams.csv");
    rowsById ??= Object.fromEntries(rows.map((row) => [row.id, row]));
    for (const row of rows) {
      const [startNs, periodNs] = [Number(row.startNs), Number(row.periodNs)];
      const skip = steps?.skip.find(({ id }) => id === row.id);
      const lastOldNs = steps?.stopFirst.includes(row.id)
        ? loadNs - steps.drainNs - startNs
        : switchNs - (skip?.beforeNs ?? 0);
      const firstNewNs = switchNs + (steps?.startLater.includes(row.id) ? steps.startAfterNs : (skip?.afterNs ?? 0));
      const [fromNs, toNs] = revision === 1 ? [firstNewNs, endNs] : [FIRST_NS, next ? lastOldNs : endNs];
      const [first, end] = [fromNs, toNs].map((ns) => Math.ceil(ns / periodNs));
      const { latencyNs } = resolveSchedule(one).timedFlows.find(({ flow }) => flow.id === row.id)!.route;
      for (let period = first; period < end; period++)
        due.push({ flow: row.id, dueNs: period * periodNs + startNs, latencyNs });
      const launchNs = row.launchNs === row.startNs ? -1 : row.launchNs - startNs;
      const late = bench.late?.flow === row.id ? `3 ${bench.late.byNs}` : "-1 0";
      const frame = `${row.destinationMac} ${row.socketPriority} ${row.frameNs / NS_PER_BYTE - OVERHEAD_BYTES} ${row.id}`;
      const when = `${ptpTime(first * periodNs + startNs)} ${periodNs} ${end - first} ${launchNs} ${late}`;
      (talks[revision] ??= []).push(`rig talk ${row.port}.${row.vlan} ${frame} ${when} &`);
    }
  }
  const noise = (bench.noise?.(rowsById) ?? []).map(({ name, device, mac, priority, periodNs }) => {
    const when = `${ptpTime(FIRST_NS)} ${periodNs} ${Math.floor(sendNs / periodNs)} -1 -1 0`;
    return `rig talk ${device} ${mac} ${priority} 1500 ${name} ${when} &`;
  });
  const listeners = new Set([...schedule.flows, ...(next?.flows ?? [])].flatMap(({ destinations }) => destinations));
  const heard = schedule.links.filter(({ to }) => listeners.has(to)).map(({ toPort }) => toPort);
  files["run.sh"] = [
    "trap 'killall rig' EXIT",
    `rig clock ${EPOCH_NS}`,
    ...wiring(bench),
    ...loads[0],
    ...heard.map((port) => `rig listen ${port} &`),
    ...talks[0],
    ...noise,
    ...(next ? [`rig until ${ptpTime(loadNs)}`, ...loads[1], ...(talks[1] ?? [])] : []),
    `rig until ${ptpTime(endNs + 0.1 * SECOND)}`,
    ...(bench.inspect ?? []),
    "",
  ].join("\n");
  return { files, due };
}

/** A port is a dummy interface. What the rig sends into its inlet, the port receives. */
function wiring({ schedule, queues = 8, spanningTree }: Bench): string[] {
  const ends = schedule.links.flatMap(({ fromPort, toPort }) => [
    [fromPort, toPort],
    [toPort, fromPort],
  ]);
  const bridges = schedule.nodes
    .filter(({ kind }) => spanningTree && kind === "switch")
    .map(({ device }) => device.bridgeName);
  // Starting a program is the dearest thing in this machine.
  const batch = (tool, commands) => [`${tool} -batch - <<END`, ...commands, "END"];
  return [
    ...batch("ip", [
      ...ends.map(([port]) => `link add name ${port} up txqueuelen 1000 numtxqueues ${queues} type dummy`),
      ...ends.map(([port]) => `link add name in-${port} up type veth peer name rx-${port}`),
      ...ends.map(([port]) => `link set rx-${port} up`),
      ...bridges.map((name) => `link add name ${name} type bridge stp_state 1 forward_delay 200 hello_time 100`),
    ]),
    ...batch("tc", [
      ...ends.map(([port]) => `qdisc add dev rx-${port} clsact`),
      ...ends.map(([port]) => `filter add dev rx-${port} ingress matchall action mirred ingress redirect dev ${port}`),
    ]),
    ...ends.map(([port, peer]) => `rig cable ${port} in-${peer} ${NS_PER_BYTE} &`),
  ];
}

/** For each flow, one letter for each frame that was due: `.` in its window, `L` late, `E` early, `-` never arrived. */
export function fates(log: string, due, marginNs: number): Record<string, string> {
  const arrivals = new Map(
    [...log.matchAll(/^frame (\S+) (\d+) (\d+)$/gm)].map(([, flow, dueNs, arrivalNs]) => [
      `${flow} ${BigInt(dueNs) - EPOCH_NS}`,
      Number(BigInt(arrivalNs) - BigInt(dueNs)),
    ]),
  );
  const byFlow = {};
  for (const { flow, dueNs, latencyNs } of due) {
    const offNs = (arrivals.get(`${flow} ${dueNs}`) ?? Number.NaN) - latencyNs;
    byFlow[flow] =
      (byFlow[flow] ?? "") + (Number.isNaN(offNs) ? "-" : offNs > marginNs ? "L" : offNs < -marginNs ? "E" : ".");
  }
  return byFlow;
}
