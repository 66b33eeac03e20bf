// Reads exported files back, as a device would. It shares no code with the exporters.
import { parse } from "csv-parse/sync";
import { exportSchedule } from "../../../shared/devices/export/index.ts";

export interface ExportedList {
  cycleNs: number;
  entries: [gateStates: number, intervalNs: number][];
}

export const portKey = (node: string, port: string) => `${node} ${port}`;

export function rowsOf(files, name: string): Record<string, string>[] {
  return parse(files.find((file) => file.name === name).content, { columns: true });
}

export const gateTableOf = (port) =>
  port["ieee802-dot1q-bridge:bridge-port"]["ieee802-dot1q-sched-bridge:gate-parameter-table"];

export const interfacesOf = (content: string) => JSON.parse(content)["ietf-interfaces:interfaces"].interface;

const perNode = (read) => (files) =>
  files
    .filter(({ node }) => node !== undefined)
    .flatMap(({ node, content }) => read(content).map(({ port, ...list }) => [portKey(node, port), list]));

const READERS = {
  csv: (files) => {
    const lists = new Map();
    for (const { node, port, cycleNs, gateStates, intervalNs } of rowsOf(files, "gates.csv")) {
      if (!lists.has(portKey(node, port))) lists.set(portKey(node, port), { cycleNs: Number(cycleNs), entries: [] });
      lists.get(portKey(node, port)).entries.push([Number(gateStates), Number(intervalNs)]);
    }
    return lists;
  },
  "yang-json": perNode((content) =>
    interfacesOf(content).map((port) => {
      const { "admin-cycle-time": cycle, "admin-control-list": list } = gateTableOf(port);
      return {
        port: port.name,
        cycleNs: cycle.numerator * (1e9 / cycle.denominator),
        entries: list["gate-control-entry"].map((entry) => [entry["gate-states-value"], entry["time-interval-value"]]),
      };
    }),
  ),
  "yang-xml": perNode((content) =>
    content
      .split("<interface>")
      .slice(1)
      .map((text) => {
        const values = (leaf) => [...text.matchAll(new RegExp(`<${leaf}>(.*?)<`, "g"))].map((match) => match[1]);
        const intervals = values("time-interval-value");
        return {
          port: values("name")[0],
          cycleNs: values("numerator")[0] * (1e9 / values("denominator")[0]),
          entries: values("gate-states-value").map((states, index) => [Number(states), Number(intervals[index])]),
        };
      }),
  ),
  taprio: perNode((content) =>
    content
      .split(/tc qdisc replace(?=.* taprio )/)
      .slice(1)
      .map((text) => ({
        port: /dev (\S+)/.exec(text)![1],
        cycleNs: Number(/cycle-time (\d+)/.exec(text)![1]),
        entries: [...text.matchAll(/S (\w+) ([1-9]\d*)/g)].map(([, mask, ns]) => [
          Number.parseInt(mask, 16),
          Number(ns),
        ]),
      })),
  ),
};

export const LIST_FORMATS = Object.keys(READERS);

/** The gate lists in an export's files, by `portKey`. */
export function listsIn(files, format: string): Map<string, ExportedList> {
  return new Map(READERS[format](files));
}

export async function exportedLists(schedule, format, options = {}) {
  return listsIn((await exportSchedule(schedule, format, options)).files, format);
}
