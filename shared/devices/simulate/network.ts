// Queues, gates and cables, run frame by frame. It knows the devices' configuration, and nothing of the planned times.

import type { Flow } from "../../model/flow.ts";
import type { Link, Node } from "../../model/network.ts";
import { MinHeap } from "../../support/min-heap.ts";
import { type Configuration, portKey } from "../gates/configuration.ts";
import type { GateList } from "../gates/lists.ts";
import { ingressPort, type Output, type Rule } from "../gates/streams.ts";
import { Gates } from "./gates.ts";

export type DropReason = "launch-time" | "stream-gate" | "no-forwarding" | "cut" | "lost" | "stuck";

/** One frame as its talker sends it. All its copies share it. */
export interface Frame {
  readonly flow: Flow;
  readonly period: number;
  readonly number: number;
  /** The id of a node that drops it. */
  readonly lostAt?: string | undefined;
  /** The ids of the listeners that have it, and when the last of them first got it. */
  readonly reached: string[];
  arrivalNs: number;
  /** The ports that have eliminated its further copies. */
  readonly passed: Port[];
}

export interface Conditions {
  /** How far a node's clock is behind. */
  readonly lagNs: (node: string) => number;
  /** How much longer than its least a switch takes, from 0 to 1. */
  readonly delay: (frame: Frame, node: Node) => number;
  readonly isCut: (link: Link) => boolean;
  readonly bestEffortLoad: boolean;
  readonly onDrop: (frame: Frame, node: string, reason: DropReason) => void;
  readonly onSend?: ((frame: Frame, link: Link, startNs: number) => void) | undefined;
}

/** A stream's way out of a port, and the rule that it meets at the other end. */
export interface Way {
  readonly output: Output;
  readonly priority: number;
  readonly port: Port;
  next: Stop | undefined;
}

/** A rule in a node's tables. */
interface Stop {
  readonly rule: Rule;
  readonly ways: Way[];
  /** Of the running configuration: the rule that the new one has for the same frames. */
  successor?: Stop | undefined;
  isOld: boolean;
  /** The stream gate of this stop until its own takes over. */
  predecessor?: Stop | undefined;
  gateFromNs: number;
  opening: number;
  admitted: number;
}

interface Queued {
  readonly frame: Frame;
  readonly way: Way;
}

export class Port {
  readonly gates = new Gates();
  /** By traffic class, each from `heads[class]`. */
  readonly queues: Queued[][] = Array.from({ length: 8 }, () => []);
  readonly heads = this.queues.map(() => 0);
  readonly lagNs: number;
  idleNs = -Infinity;
  wakeNs = Infinity;

  constructor(lagNs: number) {
    this.lagNs = lagNs;
  }
}

/** When the new configuration is loaded, and when that which can wait for a time takes over. */
export interface Handover {
  readonly loadNs: number;
  readonly switchNs: number;
  readonly takesOver: (list: GateList) => "never" | "at-once" | "on-time";
}

export function wireNs({ size }: Flow, { rateMbps = Infinity }: Link): number {
  return "wireBytes" in size ? Math.ceil((size.wireBytes * 8000) / rateMbps) : size.transmissionNs;
}

export class SimulatedNetwork {
  private readonly events = new MinHeap<{ atNs: number; action: (nowNs: number) => void }>();
  private readonly ports = new Map<string, Port>();
  private stops = new Map<string, Stop>();
  private loadNs = Infinity;
  private readonly conditions: Conditions;

  constructor(conditions: Conditions) {
    this.conditions = conditions;
  }

  /** Returns each talker's ways out, in step with the configuration's sendings. */
  load({ deployed, lists, tables }: Configuration, handover?: Handover): Way[] {
    const nextStartNs = (cycleNs: number): number => Math.ceil((handover?.switchNs ?? -Infinity) / cycleNs) * cycleNs;
    const portByLink = new Map<Link, Port>();
    for (const list of lists) {
      const known = this.ports.get(portKey(list));
      const port = known ?? new Port(this.conditions.lagNs(list.link.from.id));
      const takesOver = known && handover?.takesOver(list);
      if (!known) port.gates.load(list);
      if (takesOver === "at-once") port.gates.load(list, handover?.loadNs);
      if (takesOver === "on-time") port.gates.load(list, nextStartNs(list.cycleNs));
      this.ports.set(portKey(list), port);
      portByLink.set(list.link, port);
    }
    const keyOf = (flow: Flow, link: Link, vlan: number): string =>
      JSON.stringify([link.to.id, ingressPort(deployed, link), flow.id, vlan]);
    const stops = new Map<string, Stop>();
    for (const rule of tables.rules) {
      const key = keyOf(rule.stream.flow, rule.inbound, rule.vlan);
      const gateFromNs = nextStartNs(rule.stream.flow.periodNs) + (rule.gate?.opensNs ?? 0);
      stops.set(key, {
        rule,
        ways: [],
        isOld: false,
        predecessor: this.stops.get(key),
        gateFromNs,
        opening: NaN,
        admitted: 0,
      });
    }
    const wayOf = ({ flow, priority }: Rule["stream"], output: Output): Way[] => {
      const port = portByLink.get(output.link);
      return port ? [{ output, priority, port, next: stops.get(keyOf(flow, output.link, output.vlan)) }] : [];
    };
    for (const { rule, ways } of stops.values())
      ways.push(...rule.outputs.flatMap((output) => wayOf(rule.stream, output)));
    for (const [key, old] of this.stops) Object.assign(old, { isOld: true, successor: stops.get(key) });
    this.stops = stops;
    this.loadNs = handover?.loadNs ?? Infinity;
    return tables.sendings.flatMap((sending) => wayOf(sending.stream, sending));
  }

  at(atNs: number, action: (nowNs: number) => void): void {
    this.events.push(atNs, { atNs, action });
  }

  /** Runs until nothing is left to happen before `endNs`. What is still queued then is stuck. */
  run(endNs: number): void {
    for (let event = this.events.pop(); event && event.atNs <= endNs; event = this.events.pop())
      event.action(event.atNs);
    for (const { queues, heads } of this.ports.values()) {
      for (const { frame, way } of queues.flatMap((queue, trafficClass) => queue.slice(heads[trafficClass]))) {
        this.conditions.onDrop(frame, way.output.link.from.id, "stuck");
      }
    }
  }

  enqueue(frame: Frame, way: Way, nowNs: number): void {
    const { port } = way;
    if (way.output.eliminates) {
      if (frame.passed.includes(port)) return;
      frame.passed.push(port);
    }
    const { classOf } = port.gates.listAt(nowNs - port.lagNs).hardware.classes;
    port.queues[classOf[way.priority]].push({ frame, way });
    this.serve(port, nowNs);
  }

  /** Puts a frame on the wire, whatever the gates say. */
  transmit(frame: Frame, way: Way, startNs: number): void {
    const { link } = way.output;
    const { onDrop, onSend, isCut, lagNs, delay } = this.conditions;
    const lengthNs = wireNs(frame.flow, link);
    way.port.idleNs = startNs + lengthNs;
    onSend?.(frame, link, startNs);
    const node = link.to;
    const firstBitNs = startNs + link.propagationNs;
    const stop = way.next?.isOld && firstBitNs >= this.loadNs ? way.next.successor : way.next;
    if (isCut(link)) return onDrop(frame, link.from.id, "cut");
    if (frame.lostAt === node.id) return onDrop(frame, node.id, "lost");
    if (!stop) return onDrop(frame, node.id, "no-forwarding");
    if (!admits(stop, firstBitNs - lagNs(node.id), lengthNs)) return onDrop(frame, node.id, "stream-gate");
    if (stop.rule.isListener) {
      this.at(firstBitNs + lengthNs, (nowNs) => {
        if (frame.reached.includes(node.id)) return;
        frame.reached.push(node.id);
        frame.arrivalNs = nowNs;
      });
    }
    const delayNs = node.processingNs + (node.spreadNs && Math.round(node.spreadNs * delay(frame, node)));
    for (const next of stop.ways) {
      this.at(firstBitNs + heardNs(link, next.output.link, lengthNs) + delayNs, (nowNs) =>
        this.enqueue(frame, next, nowNs),
      );
    }
  }

  private serve(port: Port, nowNs: number): void {
    if (port.idleNs > nowNs) return this.wake(port, port.idleNs);
    const localNs = nowNs - port.lagNs;
    let [chosen, startNs] = [-1, Infinity];
    for (let trafficClass = 7; trafficClass >= 0; trafficClass--) {
      const head = port.queues[trafficClass].at(port.heads[trafficClass]);
      const mayNs = head
        ? port.gates.firstStartNs(trafficClass, localNs, wireNs(head.frame.flow, head.way.output.link))
        : Infinity;
      if (mayNs < startNs) [chosen, startNs] = [trafficClass, mayNs];
    }
    if (startNs > localNs) return this.wake(port, startNs + port.lagNs);
    const busyNs = this.conditions.bestEffortLoad
      ? port.gates.bestEffortEndNs(port.idleNs - port.lagNs, localNs)
      : -Infinity;
    if (busyNs > localNs) {
      port.idleNs = busyNs + port.lagNs;
      return this.wake(port, port.idleNs);
    }
    const queue = port.queues[chosen];
    const { frame, way } = queue[port.heads[chosen]++];
    if (port.heads[chosen] === queue.length) queue.length = port.heads[chosen] = 0;
    this.transmit(frame, way, nowNs);
    if (port.queues.some(({ length }) => length > 0)) this.wake(port, port.idleNs);
  }

  private wake(port: Port, atNs: number): void {
    if (atNs >= port.wakeNs) return;
    port.wakeNs = atNs;
    this.at(atNs, (nowNs) => {
      if (port.wakeNs !== nowNs) return;
      port.wakeNs = Infinity;
      this.serve(port, nowNs);
    });
  }
}

/** A switch that cuts through forwards a frame once it has its head, unless the next link would run dry. */
function heardNs({ to, rateMbps = Infinity }: Link, outbound: Link, lengthNs: number): number {
  if (to.cutThroughBytes === undefined || (outbound.rateMbps ?? Infinity) > rateMbps) return lengthNs;
  return Math.min(lengthNs, Math.ceil((to.cutThroughBytes * 8000) / rateMbps));
}

/** Whether the stream gate is open for the frame, and has not had its frames for this opening yet. */
function admits(stop: Stop, firstBitNs: number, lengthNs: number): boolean {
  const { gate, stream } = stop.rule;
  if (!gate) return true;
  const seenNs = firstBitNs + (gate.judges === "frame-end" ? lengthNs : 0);
  if (seenNs < stop.gateFromNs) return stop.predecessor !== undefined && admits(stop.predecessor, firstBitNs, lengthNs);
  const opening = Math.floor((seenNs - gate.opensNs) / stream.flow.periodNs);
  if (seenNs - gate.opensNs - opening * stream.flow.periodNs >= gate.openNs) return false;
  if (opening !== stop.opening) Object.assign(stop, { opening, admitted: 0 });
  return ++stop.admitted <= stream.flow.frames;
}
