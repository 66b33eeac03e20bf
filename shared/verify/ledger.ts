import type { ScheduledFlow } from "../model/schedule.ts";
import { quote } from "../support/text.ts";
import { type Burst, fold } from "./bursts.ts";
import type { Passage } from "./flows.ts";
import { type Wire, type Wiring, wireName } from "./network.ts";
import { type Clash, Occupancy } from "./occupancy.ts";

export interface LinkSums {
  lastStartsNs: number;
  leastDistancesNs: number;
}

/** Where a wire's own occupancy stands among those of its waiting queues, which count from 1. */
const THE_LINK = 0;

function add(occupancy: Occupancy, burst: Burst): void {
  occupancy.add(burst);
}

/** What the flows take of every link and every waiting queue. */
export class Ledger {
  private readonly wires: readonly Wire[];
  private readonly marginNs: number;
  /** By wire, then by queue. */
  private readonly occupancies: Occupancy[][];
  /** The flows' ids, by their number as an owner of bursts. */
  private readonly ids: string[] = [];
  /** Made for the first release, so that a single verification does not pay for it. */
  private ownerById: Map<string, number> | undefined;
  private readonly freeOwners: number[] = [];

  constructor({ wires, plant }: Wiring) {
    this.wires = wires;
    this.marginNs = plant.marginNs ?? 0;
    this.occupancies = wires.map(() => []);
  }

  /** Books a flow without a look at the others. */
  book(flow: ScheduledFlow, passage: Passage): void {
    this.forEachBurst(this.enter(flow), flow, passage, add);
  }

  /** Books a flow, and reports its first clash with those that are there. */
  bookChecked(flow: ScheduledFlow, passage: Passage, faults: string[]): void {
    let fault: string | undefined;
    this.forEachBurst(this.enter(flow), flow, passage, (occupancy, burst, wire, queue) => {
      const clash = occupancy.clashOf(burst);
      if (clash) fault ??= this.describe(clash, wire, queue);
      occupancy.add(burst);
    });
    if (fault) faults.push(fault);
  }

  release(flow: ScheduledFlow, passage: Passage): void {
    const owner = this.owners().get(flow.id) ?? -1;
    this.forEachBurst(owner, flow, passage, (occupancy, burst) => occupancy.delete(burst));
    this.owners().delete(flow.id);
    this.freeOwners.push(owner);
  }

  /** Makes the first `bookChecked` or `release` as quick as the later ones. */
  prepare(): void {
    for (const occupancy of this.occupancies.flat()) occupancy.prepare();
    this.owners();
  }

  idsOn(wire: Wire): string[] {
    return this.occupancyOf(wire, THE_LINK)
      .owners()
      .map((owner) => this.ids[owner]);
  }

  loadOn(wire: Wire): number {
    return this.occupancyOf(wire, THE_LINK).load();
  }

  /** Reports the first clash on each link and in each queue, and sums what the objectives need. */
  checkAll(horizonNs: number, faults: string[]): LinkSums {
    const sums: LinkSums = { lastStartsNs: 0, leastDistancesNs: 0 };
    for (const wire of this.wires) {
      this.occupancies[wire.index].forEach((occupancy, queue) => {
        const { clash, leastRestNs, leastDistanceNs } = occupancy.survey();
        if (clash) faults.push(this.describe(clash, wire, queue));
        if (queue !== THE_LINK || leastRestNs === Infinity) return;
        sums.lastStartsNs += horizonNs - leastRestNs;
        sums.leastDistancesNs += Math.min(leastRestNs, leastDistanceNs);
      });
    }
    return sums;
  }

  countWindows(horizonNs: number): number {
    return this.occupancies.reduce((sum, each) => sum + (each[THE_LINK]?.countWindows(horizonNs) ?? 0), 0);
  }

  private owners(): Map<string, number> {
    return (this.ownerById ??= new Map(this.ids.map((id, owner) => [id, owner])));
  }

  private enter({ id }: ScheduledFlow): number {
    const owner = this.freeOwners.pop() ?? this.ids.length;
    this.ids[owner] = id;
    this.ownerById?.set(id, owner);
    return owner;
  }

  private forEachBurst(
    owner: number,
    { startNs, queue = 0 }: ScheduledFlow,
    { periodNs, slots }: Passage,
    visit: (occupancy: Occupancy, burst: Burst, wire: Wire, queue: number) => void,
  ): void {
    for (const { wire, readyNs, offsetNs, lengthNs } of slots) {
      const slot = { owner, periodNs, startNs: fold(startNs + offsetNs, periodNs), lengthNs };
      visit(this.occupancyOf(wire, THE_LINK), slot, wire, THE_LINK);
      if (queue === 0) continue;
      const hold = {
        owner,
        periodNs,
        startNs: fold(startNs + readyNs, periodNs),
        lengthNs: offsetNs - readyNs + lengthNs,
      };
      visit(this.occupancyOf(wire, queue), hold, wire, queue);
    }
  }

  private occupancyOf(wire: Wire, queue: number): Occupancy {
    return (this.occupancies[wire.index][queue] ??= new Occupancy(this.marginNs));
  }

  private describe({ earlier, later, idleNs }: Clash, wire: Wire, queue: number): string {
    const [first, second] = [earlier, later].map(({ owner }) => quote(this.ids[owner]));
    const pair = first === second ? `two periods of flow ${first}` : `flows ${first} and ${second}`;
    const when = `at ${later.startNs} ns${earlier.periodNs === later.periodNs ? "" : ` of a period of ${second}`}`;
    const place = `link ${wireName(wire)}${queue === THE_LINK ? "" : `, queue ${queue}`}`;
    if (idleNs >= 0) {
      return `${place}: ${pair} are ${idleNs} ns apart ${when}, less than the margin of ${this.marginNs} ns`;
    }
    return queue === THE_LINK
      ? `${place}: ${pair} collide ${when}, ${-idleNs} ns before the link is free`
      : `${place}: ${pair} both hold it ${when}, ${-idleNs} ns before the queue is free`;
  }
}
