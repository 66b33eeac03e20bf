import { expect } from "vitest";
import { readProblem } from "../../shared/io/index.ts";
import { InputError } from "../../shared/model/errors.ts";

export const TIMES = { cycleNs: 100_000, transmissionNs: 800, propagationNs: 200, processingNs: 2000 };

/** Text is saved as UTF-8, bytes as they are, anything else as JSON. */
export function file(name, content) {
  if (content instanceof Uint8Array) return { name, bytes: content };
  return { name, bytes: Buffer.from(typeof content === "string" ? content : JSON.stringify(content, undefined, 1)) };
}

export function files(contents) {
  return Object.entries(contents).map(([name, content]) => file(name, content));
}

/** Reads the files as a problem; the one named `start` is the start config. */
export function read({ start, ...contents }, options = {}) {
  return readProblem(files(contents), { ...options, startConfig: start && file("start", start) });
}

export async function refusal(promise) {
  const error = await promise.then(
    (result) => result,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

export async function warningsOf(contents, options = {}) {
  const warnings = [];
  await read(contents, { ...options, onWarning: (message) => warnings.push(message) });
  return warnings;
}

export const NATIVE = {
  version: 1,
  cycleNs: 100_000,
  defaults: { rateMbps: 1000, propagationNs: 200, processingNs: 2000, wireBytes: 100 },
  nodes: [
    { id: "007", kind: "host" },
    { id: "__proto__", kind: "switch" },
    { id: "Säge 1", kind: "host" },
  ],
  links: [
    { from: "007", to: "__proto__" },
    { from: "__proto__", to: "Säge 1" },
  ],
  flows: [{ id: "cut", path: ["007", "__proto__", "Säge 1"] }],
};

const tasLink = { propagationDelay: 100, transmissionRate: 0.125, egressQueues: 8, gclEntries: 64 };
export const TAS = {
  name: "Säge",
  nodes: [
    { name: "A", isBridge: false, processingDelay: 0 },
    { name: "B", isBridge: true, processingDelay: 700 },
    { name: "C", isBridge: false, processingDelay: 0 },
  ],
  "links/ports": [
    { name: "ab", source: "A", destination: "B", ...tasLink },
    { name: "bc", source: "B", destination: "C", ...tasLink, transmissionRate: 0.0125 },
  ],
  streams: [
    {
      name: "S",
      type: "TT",
      period: 900_000,
      framesPerPeriod: 2,
      maxFrameSize: 300,
      maxLatency: 90_000.5,
      deadline: 800_000,
      talker: "A",
      listeners: ["C"],
      path: ["ab", "bc"],
      priority: 5,
      earliestOffset: 10,
      latestOffset: 500_000,
    },
  ],
};

export const BENCH_TOPOLOGY = {
  directed: true,
  multigraph: true,
  graph: {},
  nodes: [
    { id: "n0", is_switch: false, fwd_header_b: null },
    { id: "n1", is_switch: true, processing_delay_ns: 900, fwd_header_b: 24, _imd_pos: [0, 1] },
    { id: "n2", is_switch: false },
  ],
  links: [
    { key: "e0", source: "n0", target: "n1", link_speed_mbps: 100, propagation_delay_ns: 5 },
    { key: "e1", source: "n1", target: "n2", link_speed_mbps: 1000, propagation_delay_ns: 0 },
  ],
};

export const BENCH_STREAM = {
  sources: ["n0"],
  destinations: ["n2"],
  cycle_time_ns: 250_000,
  frame_size_b: 80,
  max_latency_ns: null,
  deadline_ns: null,
  redundancy: 1,
  route: [
    ["n0", "n1", "e0"],
    ["n1", "n2", "e1"],
  ],
};

/** Tables as rows of cells, to be saved in any dialect. */
export const ROWS = {
  links: [
    ["from", "to", "rate", "propagation (µs)", "processing"],
    ["007", "__proto__", "2.5 Gbit/s", "0.05", "1.1 us"],
    ["__proto__", "Säge 1", "100 Mbit/s", "0.2", ""],
    ["__proto__", "7 €", "10Mbps", "0", ""],
  ],
  flows: [
    ["id", "source", "destinations", "period", "payload", "max latency"],
    ["01", "007", "Säge 1, 7 €", "250us", "64", ""],
    ["constructor", "Säge 1", "007", "0.5 ms", "46 B", "90 µs"],
  ],
  nodes: [
    ["node", "kind", "cut-through"],
    ["007", "host", ""],
    ["__proto__", "switch", "24"],
    ["Säge 1", "host", ""],
    ["7 €", "host", ""],
  ],
  paths: [
    ["01", "007", "__proto__", "Säge 1"],
    ["02", "Säge 1", "__proto__", "s2", "b"],
    ["03", "b", "s2", "__proto__", "007"],
  ],
  start: [
    ["01", "0", "-1"],
    ["02", "5000", "250", "hint"],
  ],
  topo: [
    ["link", "q_num", "rate", "t_proc", "t_prop"],
    ["(1, 0)", "8", "1", "300", "0"],
    ["(0, 2)", "8", "0.1", "2000", "10"],
    ["(0, 3)", "8", "1", "2000", "0"],
  ],
  task: [
    ["stream", "src", "dst", "size", "period", "deadline", "jitter"],
    ["0", "1", "[2, 3]", "100", "400000", "60000", "0"],
  ],
};

export function csv(rows, delimiter = ",") {
  const quoted = (cell) => (cell.includes(delimiter) ? `"${cell}"` : cell);
  return `${rows.map((row) => row.map(quoted).join(delimiter)).join("\n")}\n`;
}

/** A valid input of every format: its files, and the options that it needs. */
export const SAMPLES = {
  native: [{ native: JSON.stringify(NATIVE, undefined, 1) }],
  TAS_Benchmark: [{ tas: JSON.stringify(TAS, undefined, 1) }],
  TSNBench: [{ top: JSON.stringify(BENCH_TOPOLOGY, undefined, 1), pat: JSON.stringify({ Säge: BENCH_STREAM }) }],
  tsnkit: [{ topo: csv(ROWS.topo), task: csv(ROWS.task) }],
  tables: [{ links: csv(ROWS.links), flows: csv(ROWS.flows), nodes: csv(ROWS.nodes) }],
  paths: [{ paths: csv(ROWS.paths), start: csv(ROWS.start) }, TIMES],
};
