import { describe, expect, it } from "vitest";
import { diffSchedules, plan, readProblem, sync, toTables, toWorkbook } from "../../shared/index.ts";
import { workspace } from "../cli/run.ts";
import { between, problemOf, REPEATABLE, refined } from "../support/problems.ts";
import { file, read, refusal, warningsOf } from "./samples.ts";

const plantAt = (address) =>
  refined(problemOf("a-s-b", [between("x", "a", "b"), between("y", "a", "b")], { cycleNs: 100_000 }), {
    s: address && { device: { address } },
  });
const tablesWith = (cell, heading = "address") => ({
  nodes: `node,kind,processing,${heading}\na,host\ns,switch,2us,${cell}\nb,host,,ssh://b`,
  links: "from,to,rate,length\na,s,1G,1m\ns,b,1G,1m",
  flows: "id,source,destinations,period,payload\nx,a,b,1ms,64",
  settings: "setting,value\nmargin,100ns",
});

describe("a column address of the user's own", () => {
  it.each(["10.0.0.1", "Hall 2", "http://10.0.0.1", "#N/A", "root:secret@s"])("passes over %s", async (cell) => {
    const { nodes } = await read(tablesWith(cell));
    expect(nodes.map(({ device }) => device)).toEqual([undefined, undefined, { address: "ssh://b" }]);
    const [warning, ...others] = await warningsOf(tablesWith(cell));
    expect(warning).toMatch(/line 3, column "address": passed over.*netconf:\/\/\[user@\]host/);
    expect([warning.includes("secret"), others]).toEqual([false, []]);
  });

  it.each(["Address 2", "Adress", "Adresse", "IP address"])("may be called %s", async (heading) => {
    expect(await warningsOf(tablesWith("10.0.0.1", heading))).toEqual([expect.stringContaining("passed over the")]);
  });
});

describe.each(["netconf://u:secret@h", `ssh://u:secret/@${"secret".repeat(20)}@h:22`])(
  "a password in %s",
  (address) => {
    it("is not shown from a file", async () => {
      const json = JSON.stringify(plantAt(address));
      const inputs = [
        tablesWith(address),
        { json },
        { json: json.replace(/\w+:\/\//, "") },
        { json: json.replace('"address":', '"address" ') },
        { json: json.replace('"address":', '"address":[').replace('"}}', '"]}}') },
      ];
      for (const input of inputs) expect(await refusal(read(input))).not.toContain("secret");
    });

    it("is not shown from the command line", async () => {
      for (const line of [address, `verify ${address}`, `plan a -o b --at=${address}`]) {
        const { code, stderr } = await workspace().run(line);
        expect([code, stderr.includes("secret"), stderr.includes("u:***@h")]).toEqual([2, false, true]);
      }
    });
  },
);

it("keeps an address through tables and a workbook", async () => {
  const plant = plantAt("netconf://admin@[fe80::1%eth0]:830");
  const tables = (await toTables(plant)).map(({ name, content }) => file(name, content));
  for (const files of [tables, [file("plant.xlsx", await toWorkbook(plant))]]) {
    expect((await readProblem(files)).nodes).toEqual(plant.nodes);
  }
});

it.each([
  ["ssh://old", "ssh://new", []],
  ["netconf://old", "netconf://admin@new:831", []],
  ["ssh://old", "netconf://new", [{ id: "s", ports: [] }]],
  [undefined, "ssh://new", [{ id: "s", ports: [] }]],
])(
  "moves no flow when an address goes from %s to %s, and configures only for another protocol",
  async (old, address, devices) => {
    const before = await plan(plantAt(old), REPEATABLE);
    const after = await sync(before, plantAt(address), REPEATABLE);
    expect(after.nodes[1].device?.address).toBe(address);
    expect(after.flows).toEqual(before.flows);
    expect(await diffSchedules(before, after)).toMatchObject({
      devices,
      equipment: [{ kind: "node", name: "s", fields: ["device"] }],
    });
  },
);
