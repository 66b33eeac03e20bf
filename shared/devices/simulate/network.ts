// Queues, gates and cables, run frame by frame. It knows the devices' configuration, and nothing of the planned times.

import type { Flow } from "../../model/flow.ts";
import type { Link, Node } from "../../model/network.ts";
import { groupBy } from "../../support/group-by.ts";
import { MinHeap } from "../../support/min-heap.ts";
import type { Configuration } from "../config/index.ts";
import { isNumberedOn } from "../config/streams.ts";
import { Device, type LoadTimes, stopOf } from "./device.ts";
import { outputsOf, priorityOf } from "./forwarding.ts";
import type { Copy, Frame, Port } from "./port.ts";

const CONTROL = { wireBytes: 84, priority: 7 };

export type DropReason = "launch-time" | "stream-gate" | "no-forwarding" | "sequence-number" | "cut" | "lost" | "stuck";

export interface Conditions {
  /** How far a node's clock is behind. */
  readonly lagNs: (node: string) => number;
  /** How much longer than its least a switch takes, from 0 to 1. */
  readonly delay: (frame: Frame, node: Node) => number;
  /** When a node is loaded within a stage of a switch-over, from 0 to 1. */
  readonly turn: (node: string, stage: number) => number;
  readonly isCut: (link: Link) => boolean;
  readonly bestEffortLoad: boolean;
  readonly onDrop: (frame: Frame, node: string, reason: DropReason) => void;
  readonly onSend?: ((frame: Frame, link: Link, startNs: number) => void) | undefined;
}

/** Without a flow, of a control frame. */
export function wireNs(flow: Flow | undefined, { rateMbps = Infinity }: Link): number {
  const size = flow?.size ?? { wireBytes: CONTROL.wireBytes };
  return "wireBytes" in size ? Math.ceil((size.wireBytes * 8000) / rateMbps) : size.transmissionNs;
}

export class SimulatedNetwork {
  private readonly events = new MinHeap<{ atNs: number; action: (nowNs: number) => void }>();
  private readonly devices = new Map<string, Device>();
  private readonly conditions: Conditions;

  constructor(conditions: Conditions) {
    this.conditions = conditions;
  }

  /** Without `timesOf`, the configuration has always run. */
  load(configuration: Configuration, timesOf?: (node: string) => LoadTimes): void {
    const listsOf = groupBy(configuration.lists, ({ link }) => link.from.id);
    for (const config of configuration.nodes) {
      this.device(config.id).load(configuration.deployed, config, listsOf.get(config.id) ?? [], timesOf?.(config.id));
    }
  }

  device(id: string): Device {
    const device = this.devices.get(id) ?? new Device(this.conditions.lagNs(id));
    this.devices.set(id, device);
    return device;
  }

  /** From each switch port on which it shares a scheduled class. On the others it is part of the best-effort load. */
  sendControlFrames(atNs: number): void {
    const { priority } = CONTROL;
    for (const device of this.devices.values()) {
      const { config, egress: ports } = device.loadedAt(atNs);
      if (!config.isSwitch || !(config.classes.scheduledGates & (1 << config.classes.classOf[priority]))) continue;
      for (const egress of ports.values()) {
        this.at(atNs, () => this.enqueue({ frame: undefined, egress, priority, vlan: 0, isNumbered: false }, atNs));
      }
    }
  }

  at(atNs: number, action: (nowNs: number) => void): void {
    this.events.push(atNs, { atNs, action });
  }

  /** Runs until nothing is left to happen before `endNs`. What is still queued then is stuck. */
  run(endNs: number): void {
    for (let event = this.events.pop(); event && event.atNs <= endNs; event = this.events.pop())
      event.action(event.atNs);
    for (const [id, { ports }] of this.devices) {
      for (const { frame } of [...ports.values()].flatMap((port) => port.queued())) {
        if (frame) this.conditions.onDrop(frame, id, "stuck");
      }
    }
  }

  enqueue(copy: Copy, nowNs: number, isOnlyOnce = false): void {
    const {
      frame,
      egress: { port },
    } = copy;
    if (frame && isOnlyOnce) {
      if (frame.passed.includes(port)) return;
      frame.passed.push(port);
    }
    const { classOf } = port.gates.listAt(nowNs - port.lagNs).classes;
    port.queues[classOf[copy.priority]].push(copy);
    this.serve(port, nowNs);
  }

  /** Puts a frame on the wire, whatever the gates say. */
  transmit({ frame, egress: { link, port, farPort }, vlan, isNumbered }: Copy, startNs: number): void {
    const { onDrop, onSend, isCut, delay } = this.conditions;
    const lengthNs = wireNs(frame?.flow, link);
    port.idleNs = startNs + lengthNs;
    if (!frame) return;
    onSend?.(frame, link, startNs);
    const node = link.to;
    const firstBitNs = startNs + link.propagationNs;
    if (isCut(link)) return onDrop(frame, link.from.id, "cut");
    if (frame.lostAt === node.id) return onDrop(frame, node.id, "lost");
    const device = this.device(node.id);
    const loaded = device.loadedAt(firstBitNs);
    const stop = stopOf(loaded, frame.sending, farPort, vlan);
    const rule = stop?.rule;
    const outputs = stop?.outputs ?? outputsOf(loaded.config, { ...frame.sending, port: farPort, vlan });
    if (!stop && outputs.length === 0) return onDrop(frame, node.id, "no-forwarding");
    if (stop && !stop.policer.admits(firstBitNs - device.lagNs, lengthNs)) return onDrop(frame, node.id, "stream-gate");
    if (rule?.isListener && isNumbered && !rule.isNumbered) onDrop(frame, node.id, "sequence-number");
    else if (rule?.isListener) {
      this.at(firstBitNs + lengthNs, (nowNs) => {
        if (frame.reached.includes(node.id)) return;
        frame.reached.push(node.id);
        frame.arrivalNs = nowNs;
      });
    }
    const delayNs = node.processingNs + (node.spreadNs && Math.round(node.spreadNs * delay(frame, node)));
    const priority = priorityOf(loaded.config, frame.sending.tagPriority, rule);
    const hasNumber = isNumbered || rule?.numbers;
    for (const output of outputs) {
      const { recovery } = output;
      const egress = loaded.egress.get(output.port);
      if (!egress) continue;
      if (recovery && !hasNumber && !recovery.takesUnnumbered) {
        onDrop(frame, node.id, "sequence-number");
        continue;
      }
      const isAstray = !rule?.outputs.includes(output);
      const copy = {
        frame,
        egress,
        priority,
        vlan: output.vlan,
        isNumbered: rule && !isAstray ? isNumberedOn(rule, output, isNumbered) : isNumbered,
      };
      // A flooded frame leaves each port once, or it would circle in a ring for ever.
      const isOnlyOnce = isAstray || Boolean(recovery && hasNumber);
      this.at(firstBitNs + heardNs(link, egress.link, lengthNs) + delayNs, (nowNs) =>
        this.enqueue(copy, nowNs, isOnlyOnce),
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
        ? port.gates.firstStartNs(trafficClass, localNs, wireNs(head.frame?.flow, head.egress.link))
        : Infinity;
      if (mayNs < startNs) [chosen, startNs] = [trafficClass, mayNs];
    }
    if (startNs > localNs) return this.wake(port, startNs + port.lagNs);
    const busyNs = this.conditions.bestEffortLoad ? port.bestEffortEndNs(localNs) : -Infinity;
    if (busyNs > localNs) {
      port.idleNs = busyNs + port.lagNs;
      return this.wake(port, port.idleNs);
    }
    const queue = port.queues[chosen];
    const copy = queue[port.heads[chosen]++];
    if (port.heads[chosen] === queue.length) queue.length = port.heads[chosen] = 0;
    this.transmit(copy, nowNs);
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
