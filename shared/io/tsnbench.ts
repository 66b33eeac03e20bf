import * as z from "zod/mini";
import {
  countSchema,
  idSchema,
  limitNsSchema,
  nsSchema,
  positiveCountSchema,
  positiveNsSchema,
} from "../model/fields.ts";
import { LIMITS } from "../model/limits.ts";
import type { Warn } from "../model/newer-documents.ts";
import { parseAt, parseWith } from "../model/parse.ts";
import { flowSchema, type Hop, type ProblemFlow } from "../model/problem.ts";
import { ignored, only, sift, withIdsWhereParallel, withoutLoops } from "./foreign-fields.ts";
import type { Content } from "./input.ts";

/** Preamble, start delimiter and inter-frame gap, which `frame_size_b` leaves out. */
const LAYER_1_BYTES = 20;

/** Tells parallel links apart. */
const keySchema = z.nullish(z.union([idSchema, z.int()]));

const nodeSchema = z.strictObject({
  id: idSchema,
  is_switch: z.boolean(),
  processing_delay_ns: z.nullish(nsSchema),
  fwd_header_b: z.nullish(countSchema),
  queues_per_port: z.nullish(positiveCountSchema),
  pos: ignored,
});

const linkSchema = z.strictObject({
  key: keySchema,
  source: idSchema,
  target: idSchema,
  link_speed_mbps: z.number().check(z.gte(0.001)),
  propagation_delay_ns: nsSchema,
});

const topologySchema = z.strictObject({
  directed: only(true, "undirected topologies are not supported"),
  multigraph: ignored,
  graph: ignored,
  nodes: z.array(nodeSchema).check(z.maxLength(LIMITS.nodes)),
  links: z.array(linkSchema).check(z.maxLength(LIMITS.links)),
});

const streamSchema = z.strictObject({
  sources: z.array(idSchema).check(
    z.minLength(1),
    z.refine((sources) => sources.length <= 1, {
      error: "several sources are not supported",
      params: { fix: "Give each source its own stream." },
    }),
  ),
  destinations: z.array(idSchema).check(z.minLength(1)),
  cycle_time_ns: positiveNsSchema,
  frame_size_b: positiveCountSchema.check(z.lte(2 ** 32)),
  max_latency_ns: z.nullish(limitNsSchema),
  deadline_ns: only(null, "deadline_ns is not supported, only max_latency_ns"),
  redundancy: z.nullish(flowSchema.shape.redundancy),
  route: z.nullish(z.array(z.tuple([idSchema, idSchema, keySchema])).check(z.minLength(1))),
});

export function readTsnbenchTopology(data: Record<string, unknown>, warn: Warn): Content {
  sift(warn, [data, topologySchema], [data.nodes, nodeSchema], [data.links, linkSchema]);
  const { nodes, links } = parseWith(topologySchema, data);
  const allLinks = links.map((link) => ({
    id: link.key?.toString(),
    from: link.source,
    to: link.target,
    oneWay: true,
    rateMbps: link.link_speed_mbps,
    propagationNs: link.propagation_delay_ns,
  }));
  return {
    format: "TSNBench topology",
    settings: { wrap: true },
    nodes: nodes.map((node) => ({
      id: node.id,
      kind: node.is_switch ? "switch" : "host",
      processingNs: node.processing_delay_ns ?? 0,
      cutThroughBytes: node.fwd_header_b ?? undefined,
    })),
    links: withIdsWhereParallel(withoutLoops(allLinks, warn)),
  };
}

export function readTsnbenchStreams(data: Record<string, unknown>, warn: Warn): Content {
  sift(warn, [Object.values(data), streamSchema]);
  const flows = Object.entries(data).map(([id, value]): ProblemFlow => {
    const stream = parseAt(streamSchema, value, data, [id]);
    return {
      id: parseAt(idSchema, id, data, [id]),
      source: stream.sources[0],
      destinations: stream.destinations,
      periodNs: stream.cycle_time_ns,
      wireBytes: stream.frame_size_b + LAYER_1_BYTES,
      maxLatencyNs: stream.max_latency_ns ?? undefined,
      redundancy: stream.redundancy === 1 ? undefined : (stream.redundancy ?? undefined),
      route: stream.route?.map(([from, to, key]): Hop => [from, to, key?.toString()]),
    };
  });
  return { format: "TSNBench stream file", flows };
}
