import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { readDraft } from "../../shared/io/index.ts";
import { cablesIn, networkOf, RING, serve, sorted } from "../devices/discover/devices.ts";
import { workspace } from "./run.ts";

const SWITCHES = "ssh://s1 netconf://s2 ssh://s3";
const FLOWS = "id,source,destinations,period,payload\nf,a,b,1ms,64\n";
const DELAYS = "--processing 2us --propagation 50 --iterations 100";
const TABLES = ["flows", "links", "nodes", "settings"].map((name) => `tables/${name}.csv`).join(" ");
const OUTPUTS = [
  ["plant.json", "plant.json"],
  ["plant.xlsx", "plant.xlsx"],
  ["tables/", TABLES],
];

describe.each(OUTPUTS)("discover -o %s", (output, inputs) => {
  it("says what to fill in, passes its own check, and plans once that is given", async () => {
    serve(networkOf(RING));
    const folder = workspace({ "flows.csv": FLOWS });
    const { code, stdout } = await folder.run(`discover ${SWITCHES} -o ${output}`);
    expect(code).toBe(0);
    expect(stdout).toMatch(/3 switches, 2 hosts, 5 links.*--processing.*--propagation.*flows.*a: 192\.0\.2\.4/s);
    expect(await folder.run(`discover ${inputs} --check`)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("5 cables are as planned"),
    });
    const early = await folder.run(`plan ${inputs} flows.csv -o schedule.json`);
    expect([early.code, early.stderr]).toEqual([2, expect.stringMatching(/no "?propagation/)]);
    expect((await folder.run(`plan ${inputs} flows.csv ${DELAYS} -o schedule.json`)).code).toBe(0);
  });

  it("keeps hostile names as text", async () => {
    const names = [
      "=cmd|' /C calc'!A0",
      "\u001b[2J\u009b\nx",
      "__proto__",
      "../$(reboot);`id`",
      "x".repeat(255),
      "#",
      "-",
    ];
    const cables = names.map((_, at) => `s1:p${at}-h${at}:eth0`).join(" ");
    const fields = names.flatMap((name, at) => [
      [`h${at}`, { name }],
      [`h${at}:eth0`, { id: { type: "ifname", value: name } }],
    ]);
    serve(networkOf(cables, { ...Object.fromEntries(fields), "s1:p0": { name: "__proto__" } }));
    const folder = workspace();
    for (const flags of ["", "--json", `-o ${output}`]) {
      const { code, stdout, stderr } = await folder.run(`discover ssh://s1 ${flags}`);
      expect([code, /[^\P{Cc}\n]/u.test(stdout + stderr)]).toEqual([0, false]);
    }
    const { links } = await readDraft(
      inputs.split(" ").map((name) => ({ name, bytes: readFileSync(folder.path(name)) })),
    );
    expect(links.map(({ to, toPort }) => [to, toPort])).toEqual(names.map((name) => Array(2).fill(name.slice(0, 200))));
    if (output === "tables/") expect(folder.text("tables/links.csv")).not.toMatch(/(^|,)"?=/m);
    expect((await folder.run(`discover ${inputs} --check`)).stdout).toContain("7 cables are as planned");
  });
});

it("writes tables whose empty cells are all that a plan needs", async () => {
  serve(networkOf(RING));
  const folder = workspace();
  await folder.run(`discover ${SWITCHES} -o tables/`);
  const fill = (name, heading, cell, rows) => {
    const [header, ...lines] = folder.text(`tables/${name}.csv`).trim().split("\n");
    const at = header.split(",").findIndex((one) => one.startsWith(heading));
    const filled = lines.map((line, row) => (row < rows ? line.split(",").with(at, cell).join() : line));
    folder.write(`tables/${name}.csv`, [header, ...filled].join("\n"));
  };
  fill("links", "length", "10", 5);
  fill("nodes", "processing", "2", 3);
  expect(folder.text("tables/flows.csv")).toMatch(/id,source,destinations,period \(us\),payload/);
  folder.write("tables/flows.csv", `${folder.text("tables/flows.csv")}f,a,b,1000,64\n`);
  expect((await folder.run(`plan ${TABLES} --iterations 100 -o schedule.json`)).code).toBe(0);
});

it("takes addresses and ids from a table of nodes alone", async () => {
  serve(networkOf(RING));
  const folder = workspace({ "nodes.csv": "node,kind,address\nleft,switch,ssh://s1\nright,switch,ssh://s2" });
  const { plant } = JSON.parse((await folder.run("discover nodes.csv --json")).stdout);
  expect(cablesIn(plant)).toBe(sorted(RING.replaceAll("s1", "left").replaceAll("s2", "right")));
});

it("writes the change that takes a schedule's flows off a dead cable", async () => {
  const devices = networkOf(RING);
  serve(devices);
  const folder = workspace({ "flows.csv": FLOWS });
  await folder.run(`discover ${SWITCHES} -o plant.json`);
  await folder.run(`plan plant.json flows.csv ${DELAYS} -o schedule.json`);
  const [check, add] = [
    "discover schedule.json --check -o dead.json",
    "add schedule.json dead.json --iterations 100 -o schedule.json",
  ];
  devices.s1.ports.p1.hasLink = false;
  const { code, stdout } = await folder.run(check);
  expect([code, stdout]).toEqual([1, expect.stringContaining("s1:p1 - s2:p1 is missing: s1:p1 has no link")]);
  expect((await folder.run(add)).code).toBe(0);
  expect(folder.json("schedule.json").rerouted).toEqual(["f"]);
  expect([(await folder.run(check)).code, folder.json("dead.json").updateLinks]).toEqual([0, []]);
  expect((await folder.run(add)).code).toBe(0);
});

it("fails if a device does not answer, and writes nothing if none does", async () => {
  serve(networkOf(RING, { s2: { isOff: true } }));
  const folder = workspace();
  expect([(await folder.run("discover ssh://s2 -o plant.json")).code, folder.list()]).toEqual([1, []]);
  const { code, stderr } = await folder.run(`discover ${SWITCHES} -o plant.json`);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/netconf:\/\/s2: it does not answer.*incomplete/s)]);
});

it.each([
  ["10.0.0.1 -o out.json", "neither a file nor an address"],
  ["netconf://u:secret@s1", '"netconf://u:***@s1" is neither'],
  ["ssh://-oProxyCommand=id", "neither a file nor an address"],
  ["ssh://s1 --check", "needs a plant"],
  ["ssh://s1 plant.csv", "do not go together"],
  ["bare.csv --check", "bare.csv: no node has an address"],
  ["plant.csv links.csv", 'there is no node "typo"'],
  ["plant.csv --check -o out.xlsx", "the output is a change"],
  ["plant.csv -o out.csv", "four tables"],
  ["ssh://s1 -o bare.csv/plant.json", "cannot be written"],
  ["ssh://s1 --ssh-config none", "cannot be read"],
  ["ssh://s1 --timeout 0", "--timeout"],
])("refuses discover %s before it contacts anything", async (line, message) => {
  const contacted = serve(networkOf(RING));
  const files = {
    "bare.csv": "from,to\ns1,a",
    "links.csv": "from,to\ns1,typo",
    "plant.csv": "node,kind,address\ns1,switch,ssh://s1",
  };
  const folder = workspace(files);
  const { code, stderr } = await folder.run(`discover ${line}`);
  expect([code, stderr, contacted, folder.list()]).toEqual([
    2,
    expect.stringContaining(message),
    [],
    Object.keys(files),
  ]);
});
