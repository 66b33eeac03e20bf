// Where the revisions of the IEEE modules, and the stacks that implement them, part ways.
import type { YangRevision } from "../../model/device.ts";
import { type ClassTable, type NetconfStack, PROFILES } from "../../model/profiles.ts";
import type { NodeConfig, YangSettings } from "../config/node-config.ts";
import { type Classes, PRIORITIES } from "../gates/classes.ts";
import { REPLACE, type YangTree } from "./xml.ts";

export interface Shape extends NetconfStack {
  readonly classTable: ClassTable;
  /** The container of a port's gate parameters. */
  readonly gateTable: string;
  /** It stands in `bridge-port`, which names its bridge. Before that, in the interface. */
  readonly isInBridgePort: boolean;
  /** The list, and the fraction of its base time, as they stand in that container. */
  readonly controlList: (entries: readonly ControlEntry[]) => YangTree;
  readonly nanoseconds: (value: number) => YangTree;
}

interface ControlEntry {
  readonly index: number;
  readonly operation: YangTree;
  readonly values: YangTree;
}

const SINCE_2020 = {
  isInBridgePort: true,
  // Merged into a longer list, it would leave that one's tail.
  controlList: (entries) => ({
    "admin-control-list": {
      ...REPLACE,
      "gate-control-entry": entries.map(({ index, operation, values }) => ({ index, ...operation, ...values })),
    },
  }),
  nanoseconds: (nanoseconds) => ({ nanoseconds }),
} satisfies Partial<Shape>;

const SHAPES: Record<YangRevision, Shape> = {
  "2018": {
    gateTable: "ieee802-dot1q-sched:gate-parameters",
    isInBridgePort: false,
    // The list has no container of its own, so the one above is replaced.
    controlList: (entries) => ({
      ...REPLACE,
      // The STM32MP25 reads it with each time, and refuses an edit that would remove it.
      "admin-cycle-time-extension": 0,
      "admin-control-list-length": entries.length,
      "admin-control-list": entries.map(({ index, operation, values }) => ({
        index,
        ...operation,
        "sgs-params": values,
      })),
    }),
    nanoseconds: (value) => ({ "fractional-seconds": String(value) }),
    classTable: "by-priority",
  },
  "2020": { ...SINCE_2020, gateTable: "ieee802-dot1q-sched:gate-parameter-table", classTable: "by-class" },
  "2023": { ...SINCE_2020, gateTable: "ieee802-dot1q-sched-bridge:gate-parameter-table", classTable: "counted" },
};

const CLASS_TABLES: Record<ClassTable, (classes: Classes) => YangTree> = {
  "by-priority": ({ count, classOf }) => ({
    "traffic-class": {
      "traffic-class-map": classOf.map((trafficClass, priority) => ({
        priority,
        "available-traffic-class": [{ "num-traffic-class": count, "traffic-class": trafficClass }],
      })),
    },
  }),
  "by-class": ({ count, classOf }) => ({
    "traffic-class-v2": {
      ...REPLACE,
      "traffic-class-table": PRIORITIES.slice(0, count).map((trafficClass) => {
        const own = PRIORITIES.filter((priority) => classOf[priority] === trafficClass);
        const priority = own.map((each, index) => ({ index, priority: each }));
        return { "traffic-class": trafficClass, ...(own.length > 0 && { priority }) };
      }),
    },
  }),
  counted: (classes) => ({
    "traffic-class": { "traffic-class-table": { "number-of-traffic-classes": classes.count, ...leavesOf(classes) } },
  }),
  leaves: (classes) => ({ "traffic-class": leavesOf(classes) }),
  fixed: () => ({}),
};

function leavesOf({ classOf }: Classes): YangTree {
  return Object.fromEntries(classOf.map((trafficClass, priority) => [`priority${priority}`, trafficClass]));
}

/** A switch, with the shape that it takes. */
export interface YangSwitch extends NodeConfig {
  readonly yang: YangSettings;
  readonly shape: Shape;
}

export function switchesOf(nodes: readonly NodeConfig[]): YangSwitch[] {
  return nodes.flatMap((node) => {
    const { yang, profile } = node;
    return yang
      ? { ...node, yang, shape: { ...SHAPES[yang.revision], ...(profile && PROFILES[profile].netconf) } }
      : [];
  });
}

/** The map from priorities to classes, as it stands in `bridge-port`. */
export function classTableOf({ shape, classes }: YangSwitch): YangTree {
  return CLASS_TABLES[shape.classTable](classes);
}
