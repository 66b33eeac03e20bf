import * as z from "zod/mini";
import { countSchema, idSchema, nsSchema, positiveCountSchema, positiveNsSchema } from "../model/fields.ts";
import { shapeError } from "../model/issues.ts";
import { LIMITS } from "../model/limits.ts";
import type { Warn } from "../model/newer-documents.ts";
import { parseWith } from "../model/parse.ts";
import type { Hop } from "../model/problem.ts";
import { quote } from "../support/text.ts";
import { ignored, only, sift, withIdsWhereParallel, withoutLoops } from "./foreign-fields.ts";
import type { Content } from "./input.ts";

const MBPS_PER_BYTE_PER_NS = 8000;
/** The generator multiplies periods by a factor, so its limits can have a fraction. */
const limitSchema = z.optional(z.number().check(z.gte(0), z.lte(Number.MAX_SAFE_INTEGER)));

const nodeSchema = z.strictObject({
  name: idSchema,
  isBridge: z.boolean(),
  processingDelay: z.optional(nsSchema),
  gclEntries: z.optional(countSchema),
});

const linkSchema = z.strictObject({
  name: idSchema,
  source: idSchema,
  destination: idSchema,
  propagationDelay: nsSchema,
  transmissionRate: z.number().check(z.gte(1e-6), z.lte(1e6)),
  egressQueues: z.optional(positiveCountSchema),
  gclEntries: z.optional(countSchema),
});

const streamSchema = z.strictObject({
  name: idSchema,
  type: only("TT", "streams that are not time-triggered are not supported"),
  period: positiveNsSchema,
  framesPerPeriod: z.optional(positiveCountSchema),
  maxFrameSize: positiveCountSchema,
  maxLatency: limitSchema,
  deadline: limitSchema,
  earliestOffset: limitSchema,
  latestOffset: limitSchema,
  talker: idSchema,
  listeners: z.array(idSchema).check(z.minLength(1)),
  path: z.optional(z.array(idSchema)),
  priority: ignored,
});

const instanceSchema = z.strictObject({
  nodes: z.array(nodeSchema).check(z.maxLength(LIMITS.nodes)),
  "links/ports": z.array(linkSchema).check(z.maxLength(LIMITS.links)),
  streams: z.array(streamSchema),
  // What the instance was generated from.
  name: ignored,
  topology: ignored,
  bridgeNum: ignored,
  streamNum: ignored,
  periods: ignored,
  frameSize: ignored,
  latency: ignored,
  framesPerPeriod: ignored,
  listenersPerStream: ignored,
});

export function readTasBenchmark(data: Record<string, unknown>, warn: Warn): Content {
  sift(
    warn,
    [data, instanceSchema],
    [data.nodes, nodeSchema],
    [data["links/ports"], linkSchema],
    [data.streams, streamSchema],
  );
  const { nodes, "links/ports": links, streams } = parseWith(instanceSchema, data);
  const hopByName = new Map<string, Hop>();
  links.forEach(({ name, source, destination }, index) => {
    if (hopByName.has(name)) {
      throw shapeError(data, ["links/ports", index], {
        code: "duplicate-id",
        fault: "duplicate name",
        fix: "Give each link its own name.",
      });
    }
    hopByName.set(name, [source, destination, name]);
  });
  const hopOf = (name: string, stream: number, hop: number): Hop => {
    const found = hopByName.get(name);
    if (found) return found;
    const fix = 'Use a name from "links/ports".';
    throw shapeError(data, ["streams", stream, "path", hop], {
      code: "unknown-link",
      fault: `there is no link ${quote(name)}`,
      fix,
    });
  };
  // A device has one limit for all its ports, so it takes the lowest. 0 stands for a node without gate lists.
  const maxEntriesOf = new Map<string, number>();
  for (const { name, gclEntries } of [...nodes, ...links.map((link) => ({ ...link, name: link.source }))]) {
    if (gclEntries) maxEntriesOf.set(name, Math.min(gclEntries, maxEntriesOf.get(name) ?? gclEntries));
  }
  const allLinks = links.map((link) => ({
    id: link.name,
    from: link.source,
    to: link.destination,
    oneWay: true,
    rateMbps: link.transmissionRate * MBPS_PER_BYTE_PER_NS,
    propagationNs: link.propagationDelay,
  }));
  return {
    format: "TAS_Benchmark instance",
    settings: {},
    nodes: nodes.map((node) => ({
      id: node.name,
      kind: node.isBridge ? "switch" : "host",
      processingNs: node.processingDelay,
      device: maxEntriesOf.has(node.name) ? { maxEntries: maxEntriesOf.get(node.name) } : undefined,
    })),
    links: withIdsWhereParallel(withoutLoops(allLinks, warn)),
    flows: streams.map((stream, index) => ({
      id: stream.name,
      source: stream.talker,
      destinations: stream.listeners,
      periodNs: stream.period,
      wireBytes: stream.maxFrameSize,
      frames: stream.framesPerPeriod,
      // Times are whole, so rounding a limit inwards allows exactly the same times.
      maxLatencyNs: stream.maxLatency && Math.floor(stream.maxLatency),
      deadlineNs: stream.deadline && Math.floor(stream.deadline),
      releaseNs: stream.earliestOffset && Math.ceil(stream.earliestOffset),
      latestStartNs: stream.latestOffset && Math.floor(stream.latestOffset),
      route: stream.path?.length ? stream.path.map((name, hop) => hopOf(name, index, hop)) : undefined,
    })),
  };
}
