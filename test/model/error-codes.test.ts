import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { readProblem } from "../../shared/io/index.ts";
import { applyChange, type Change } from "../../shared/model/change.ts";
import { InputError, inFile } from "../../shared/model/errors.ts";
import { resolveFlows } from "../../shared/model/flow.ts";
import { resolveNetwork } from "../../shared/model/network.ts";
import { parseProblem, parseSchedule } from "../../shared/model/parse.ts";

const nodes = [
  { id: "a", kind: "host" },
  { id: "b", kind: "host" },
];
const link = { from: "a", to: "b" };
const flow = { id: "f", source: "a", destinations: ["b"] };
const plant = {
  version: 1,
  cycleNs: 1000,
  defaults: { propagationNs: 0, transmissionNs: 100 },
  nodes,
  links: [link],
  flows: [flow],
};

function thrownBy(action: () => unknown): unknown {
  try {
    return action();
  } catch (error) {
    return error;
  }
}

describe("the code and path of an input error", () => {
  it.each<[object, Partial<InputError>]>([
    [{ version: 2 }, { code: "newer-version" }],
    [{ flows: [{ ...flow, perod: 1 }] }, { code: "unknown-field", path: ["flows", 0, "perod"] }],
    [{ flows: [{ ...flow, frames: 0 }] }, { code: "bad-value", path: ["flows", 0, "frames"] }],
    [{ links: [{ from: "a" }] }, { code: "missing-value", path: ["links", 0, "to"] }],
    [{ cycleNs: undefined }, { code: "missing-value", path: ["flows", 0, "periodNs"] }],
    [{ defaults: {} }, { code: "missing-value", path: ["links", 0, "propagationNs"] }],
    [{ flows: [flow, flow] }, { code: "duplicate-id", path: ["flows", 1, "id"], id: "f" }],
    [{ nodes: [...nodes, nodes[0]] }, { code: "duplicate-id", path: ["nodes", 2, "id"], id: "a" }],
    [{ links: [link, link] }, { code: "duplicate-link", path: ["links", 1] }],
    [{ links: [link, { from: "a", to: "c" }] }, { code: "unknown-node", path: ["links", 1, "to"], id: "c" }],
    [{ flows: [{ id: "f", path: ["a", "b", "a"] }] }, { code: "bad-route", path: ["flows", 0] }],
  ])("in a problem with %j", (fields, expected) => {
    const resolve = (): unknown => {
      const problem = parseProblem({ ...plant, ...fields });
      return resolveFlows(problem, resolveNetwork(problem));
    };
    expect(thrownBy(resolve)).toMatchObject(expected);
  });

  it.each<[Omit<Change, "version">, Partial<InputError>]>([
    [{ remove: ["f", "g"] }, { code: "unknown-flow", path: ["remove", 1], id: "g" }],
    [{ add: [flow] }, { code: "already-running", path: ["add", 0], id: "f" }],
    [{ removeLinks: [{ id: "x" }] }, { code: "unknown-link", path: ["removeLinks", 0], id: "x" }],
  ])("in the change %j", (change, expected) => {
    const flows = [{ ...flow, startNs: 0, route: [["a", "b"]] }];
    const schedule = parseSchedule({ ...plant, flows, rejected: [], moved: [], stages: [] });
    expect(thrownBy(() => applyChange(schedule, { version: 1, ...change }))).toMatchObject(expected);
  });

  it("lead to a table's item in the problem that the files make", async () => {
    const files = Object.entries({
      "links.csv": "from,to,rate,propagation\na,b,1 Gbit/s,0 ns",
      "flows.csv": "id,talker,listeners,period,payload\nf,a,b,1 ms,64\ng,a,b,,64",
    }).map(([name, text]) => ({ name, bytes: Buffer.from(text) }));
    await expect(readProblem(files)).rejects.toMatchObject({
      code: "missing-value",
      file: "flows.csv",
      path: ["flows", 1, "periodNs"],
    });
  });

  it("have a default, and outlast a change of words", () => {
    expect(new InputError({ fault: "x", fix: "y" }).code).toBe("bad-input");
    const fault = { fault: "x", fix: "y", code: "unknown-node", path: ["nodes", 0], id: "n" } as const;
    expect(inFile(new InputError(fault), "a.json")).toMatchObject({ ...fault, message: "a.json: x. y" });
  });

  it("are all in the manual", () => {
    const [, union] = /type InputErrorCode =([^;]+);/.exec(readFileSync("shared/model/errors.ts", "utf8")) ?? [];
    const manual = readFileSync("docs/library.md", "utf8");
    expect(union.match(/[a-z-]+/g)?.filter((code) => !manual.includes(`\`${code}\``))).toEqual([]);
  });
});
