// The advice on tables, as text and as workbooks.
import { CFB } from "@e965/xlsx";
import { strToU8, zipSync } from "fflate";
import { plan, readChange, readProblem } from "../../shared/index.ts";
import { HEADER, inFont, LINKS, withFlows, withPart, withRule, workbook } from "../io/books.ts";
import { file, files, read, TIMES } from "../io/samples.ts";
import { following, warningsIn } from "./follow.ts";

const CABLES = "from,to,rate,propagation,processing\na,s,1G,5 ns,1 us\ns,b,1G,5 ns,1 us\ns,c,1G,5 ns,1 us";
const HEAD = "id,source,destinations,period,payload";
const ROW = "f,a,b,1 ms,64";
const FLOWS = `${HEAD}\n${ROW}`;
/** A flows table, or the files that differ from the sound ones, with the options. */
const check = (input) => {
  const { options, ...tables } = typeof input === "string" ? { flows: input } : input;
  const contents = Object.entries({ links: CABLES, flows: FLOWS, ...tables }).filter(([, content]) => content);
  return warningsIn((hooks) => read(Object.fromEntries(contents), { marginNs: 0, ...options, ...hooks }));
};
const row = (...rows) => [HEAD, ...rows].join("\n");
const column = (heading, cell, head = HEAD, cells = ROW) => `${head},${heading}\n${cells},${cell}`;
const unsized = (heading, cell) => column(heading, cell, "id,source,destinations,period", "f,a,b,1 ms");
const untimed = (heading, cell) => column(heading, cell, "id,source,destinations,payload", "f,a,b,64");
const tabbed = (period) => untimed("period", period).replaceAll(",", "\t");
const routed = (heading, cell) => column(heading, `"${cell}"`, "id,period,payload", "f,1 ms,64");
const mapped = (flows, ...columns) => ({ flows, options: { columns } });
const cables = (heading, ...cells) => ({
  links: CABLES.split("\n")
    .map((line, at) => `${line},${[heading, ...cells][at] ?? ""}`)
    .join("\n"),
});
const nodes = (heading, ...switches) =>
  [`id,kind,${heading}`, ...["a", "b", "c"].map((id) => `${id},host,`), ...switches].join("\n");
const settings = (...rows) => ({ settings: ["setting,value", ...rows].join("\n") });

following("a cell", check, [
  [
    /Add (\w+), .* in the cell or in the header/,
    untimed("period", 500),
    untimed("period", "500 us"),
    untimed("period (us)", 500),
  ],
  ["Write a number with ns", untimed("period", "fast"), untimed("period", "1 ms")],
  [
    /Use (ns.*)\./,
    untimed("period", "1 min"),
    ...[0, 1, 2, 3].map((at) => (units) => untimed("period", `1 ${units.split(/, | or /)[at]}`)),
  ],
  ...["1.500 us", "16.667 us"].map((cell) => [
    /Write (\d+) or ([\d.]+)\./,
    tabbed(cell),
    (whole) => tabbed(`${whole} us`),
    (_, decimal) => tabbed(`${decimal} us`),
  ]),
  [
    /Round it, or write (\d+) if that is meant/,
    row("f,a,b,1 ms,1.234"),
    row("f,a,b,1 ms,1"),
    (bytes) => row(`f,a,b,1 ms,${bytes}`),
  ],
  ["Round it.", untimed("period", "1.5 ns"), untimed("period", "2 ns")],
  [
    /Use one of (\w+), (\w+)/,
    column("required", "maybe"),
    (word) => column("required", word),
    (_, word) => column("required", word),
  ],
  ['Write it as in "drive 1, drive 2"', row('f,a,"b,,c",1 ms,64'), row('f,a,"b, c",1 ms,64')],
  ['Write it as in "plc > s1 > drive"', routed("path", "a >"), routed("path", "a > s > b")],
  [
    "[link id] > s2 > drive 1; s2 > drive 2",
    routed("tree", "a > s; b"),
    { flows: routed("tree", "a > [W1] > s > b; s > c"), ...cables("id", "W1", "W2", "W3") },
  ],
  ['Part branches with ";"', routed("tree", "a > s > b | a > s > c"), routed("tree", "a > s > b; s > c")],
  ["Repair the cell's formula", row("f,#REF!,b,1 ms,64"), FLOWS],
  ["Retype the name", row('"f\tg",a,b,1 ms,64'), FLOWS],
  [/Did you mean "(\w+)"/, row("f,A,b,1 ms,64"), (id) => row(`f,${id},b,1 ms,64`)],
  [
    "Check the spelling, or add the node to the network",
    row("f,robot,b,1 ms,64"),
    { flows: row("f,robot,b,1 ms,64"), links: `${CABLES}\nrobot,s,1G,5 ns,1 us` },
  ],
  [
    "Write it as in a problem file",
    { nodes: nodes("port numbers", "s,switch,a=1") },
    { nodes: nodes("port numbers", 's,switch,"{""a"":1}"') },
  ],
  ['Close it, and write a quote inside a cell as ""', row('"f,a,b,1 ms,64'), row('"f""g",a,b,1 ms,64')],
]);

following("a row", check, [
  [
    "Put quotes around a cell that holds a list or a decimal comma, or name the column",
    row("f,a,b,c,1 ms,64"),
    row('f,a,"b,c",1 ms,64'),
  ],
  [
    "put quotes around both",
    "id,source,period,payload,destinations,comment\nf,a,1 ms,64,b,c\ng,a,1 ms,64,c,",
    row('f,a,"b,c",1 ms,64'),
  ],
  [
    "If it is a heading or a note, put # before it",
    row(ROW, "Drives", "g,a,c,1 ms,64"),
    row(ROW, "# Drives", "g,a,c,1 ms,64"),
    row(ROW, "#Drives", "g,a,c,1 ms,64"),
  ],
  ["Fill it in, or delete the row", row(ROW, ",a,c,1 ms,64"), row(ROW, "g,a,c,1 ms,64"), FLOWS],
  ["Delete the row, or remove the #", row(ROW, "#g,a,c,1 ms,64"), FLOWS, row(ROW, "g,a,c,1 ms,64")],
  ["Move the header to the top, or delete the row", `g,a,b,1 ms,64\n${FLOWS}`, row("g,a,b,1 ms,64", ROW), FLOWS],
  [
    /Fill in its period, or set the option (\w+)/,
    row("f,a,b,,64"),
    FLOWS,
    (name) => ({ flows: row("f,a,b,,64"), options: { [name]: 1e6 } }),
  ],
  [
    /Fill in its payload or wire bytes, or set the option (\w+)/,
    row("f,a,b,1 ms,"),
    unsized("wire bytes", 100),
    (name) => ({ flows: row("f,a,b,1 ms,"), options: { [name]: 800 } }),
  ],
  [
    /Fill in its propagation or length, or set the option (\w+)/,
    { links: CABLES.replaceAll("5 ns", "") },
    { links: CABLES.replace("propagation", "length").replaceAll("5 ns", "1 m") },
    (name) => ({ links: CABLES.replaceAll("5 ns", ""), options: { [name]: 5 } }),
  ],
  [
    'Keep one of "payload", "wire bytes" and "transmission"',
    column("wire bytes", 100),
    FLOWS,
    unsized("wire bytes", 100),
    unsized("transmission", "1 us"),
  ],
  [
    'Give each cable its own name. If the column holds no names, head it "comment"',
    { links: `${cables("cable", "W1", "W1", "W2").links}\ns,d,1G,5 ns,1 us,W3\ns,e,1G,5 ns,1 us,W4` },
    cables("cable", "W1", "W2", "W3"),
    cables("comment", "W1", "W1", "W2"),
  ],
  [
    'If it holds none, head it "comment"',
    cables("cable", "Cat6", "Cat6", "Cat6"),
    cables("comment", "Cat6", "Cat6", "Cat6"),
  ],
  [
    "leave it empty between unlike switches, or list every node in a nodes table",
    { links: `${CABLES}\ns,t,1G,5 ns,2 us\nt,d,1G,5 ns,2 us\nt,e,1G,5 ns,2 us` },
    { links: `${CABLES}\ns,t,1G,5 ns,\nt,d,1G,5 ns,2 us\nt,e,1G,5 ns,2 us` },
    {
      links: `${CABLES.replaceAll("1 us", "")}\ns,t,1G,5 ns,\nt,d,1G,5 ns,`,
      nodes: nodes("processing", "d,host,", "s,switch,1 us", "t,switch,2 us"),
    },
  ],
  [
    "If they do not forward, add a nodes table that lists every node",
    { links: `${CABLES}\nc,b,1G,5 ns,1 us` },
    { links: `${CABLES}\nc,b,1G,5 ns,`, nodes: nodes("comment", "s,switch,") },
  ],
  ['clear the column "action"', column("action", "update"), column("action", "")],
]);

const QCC = "id,source,destinations,max-frame-size,interval numerator,interval denominator";
const LOG = `${HEAD},date,author,reason\n${ROW},May,me,new`;
following("a header", check, [
  ['the column "to" is missing. Add it', { links: "from,rate,propagation\na,1G,5 ns" }, {}],
  ["Keep one of them", column("talker", "a"), FLOWS],
  ["Name the column", column(",comment", "x,y"), column("note,comment", "x,y")],
  [
    /Did you mean "(.*)"\? Rename it, or give the option columns "(.*)"\. To skip it, put # before its name, or give the option columns "(.*)"/,
    column("deadlin", "1 ms"),
    (name) => column(name, "1 ms"),
    (_, mapping) => mapped(column("deadlin", "1 ms"), mapping),
    column("#deadlin", "1 ms"),
    (_, __, skip) => mapped(column("deadlin", "1 ms"), skip),
  ],
  ...[
    [unsized, "Size", 64],
    [column, "Offset", "5 us"],
    [column, "E2E", "50 us"],
    [column, "FRER", 1],
    [column, "Burst", 2],
    [untimed, "RPI", "1 ms"],
    [column, "Via", "a > s > b"],
    [column, "TC", 7],
  ].map(([table, heading, cell]) => [
    /Name it "([^"]*)"(?: or .*?"([^"]*)")?, as with the option columns "([^"]*)"/,
    table(heading, cell),
    (name) => table(name, cell),
    (name, other = name) => table(other, cell),
    (_, __, mapping) => mapped(table(heading, cell), mapping),
  ]),
  [
    'Fill in a column "period" in each row where this one has a value',
    untimed("Frequency", 1000),
    column("Frequency", 1000),
  ],
  [
    "If it is one of the documented columns, give it that name",
    column("Limit", "50 us"),
    column("max latency", "50 us"),
  ],
  ["Give a period and a payload", unsized("Bandwidth", 5), column("Bandwidth", 5)],
  ['List them all in "destinations", with ; between them', column("Listener 2", "c"), row("f,a,b;c,1 ms,64")],
  [
    'Put units in the cells or in the headings, as in "period (ms)"',
    untimed("period,unit", "1,ms"),
    untimed("period (ms)", 1),
  ],
  ['belongs in the setting "margin"', column("Jitter", "1 us"), settings("margin,1 us")],
  ['Give that as "tick" in the nodes table', cables("tick", "8 ns"), { nodes: nodes("tick", "s,switch,8 ns") }],
  ['Each is full duplex, or "one way"', cables("Duplex", "simplex"), cables("one way", "yes")],
  [
    'Give a column of the tables, such as "payload" or "period (us)", or "ignore"',
    mapped(unsized("X", 64), "X=nothing"),
    mapped(unsized("X", 64), "X=payload"),
    mapped(untimed("X", 64), "X=period (us)"),
    mapped(column("X", 64), "X=ignore"),
  ],
  ["two meanings. Keep one", mapped(unsized("X", 64), "X=payload", "X=frames"), mapped(unsized("X", 64), "X=payload")],
  [/Write it as in "(.*)"/, mapped(unsized("Size", 64), "Size"), (mapping) => mapped(unsized("Size", 64), mapping)],
  ["Check its spelling", mapped(column("Size", 64), "Sise=ignore"), mapped(column("Size", 64), "Size=ignore")],
  ["Give both", `${QCC}\nf,a,b,64,1,`, `${QCC}\nf,a,b,64,1,1000`],
  ["Give it once, as the talker really sends", `${QCC},period\nf,a,b,64,1,1000,2 ms`, `${QCC}\nf,a,b,64,1,1000`],
  [
    /name it "(.*)"/,
    column("earliest-transmit-offset,max-latency", "5,90000"),
    (name) => column(`earliest-transmit-offset,${name}`, "5,90000"),
  ],
  ["Leave the file out", { log: `# Change log\n${LOG}` }, {}],
  ["Name a links table as well", { links: undefined }, {}],
]);

following("settings", check, [
  [/Did you mean "(.*)"/, settings("margn,1 us"), (name) => settings(`${name},1 us`)],
  ["Keep one row", settings("grid,1 us", "grid,2 us"), settings("grid,1 us")],
  [
    /Set one as the row "(\w+)" of a settings table, or with the option (\w+)/,
    { options: { marginNs: undefined } },
    (name) => ({ ...settings(`${name},1 us`), options: { marginNs: undefined } }),
    (_, name) => ({ options: { [name]: 1000 } }),
  ],
  [
    "Leave it out, or change the file",
    { ...settings("cycle,1 ms"), options: { cycleNs: 2e6 } },
    settings("cycle,1 ms"),
    { ...settings("cycle,2 ms"), options: { cycleNs: 2e6 } },
  ],
]);

const encoded = (bytes, encoding) => ({
  flows: new Uint8Array(Buffer.from(row(`${bytes},a,b,1 ms,64`), "latin1")),
  options: { encoding },
});
following("an encoding", check, [
  [
    /Give a name such as (.*), (.*) or (.*)\./,
    encoded("\xb1", "latin-x"),
    ...[0, 1, 2].map(
      (at) =>
        (...names) =>
          encoded("\xb1", names[at]),
    ),
  ],
  [
    /Save the file as UTF-8, or set the option encoding to its code page, such as (.*)\./,
    encoded("pi\xb3a"),
    row("piła,a,b,1 ms,64"),
    (name) => encoded("pi\xb3a", name),
  ],
  ["If that is wrong, set the option encoding", encoded("\xe8as"), encoded("\xe8as", "windows-1250")],
  [
    "Save the file again as UTF-8",
    encoded("\xe8as", "utf-8"),
    { flows: row("čas,a,b,1 ms,64"), options: { encoding: "utf-8" } },
  ],
]);

const PATHS = "f1,a,s,b\nf2,b,s,a";
const paths = (flows, more = {}) => ({ links: undefined, flows, options: TIMES, ...more });
following("a path CSV", check, [
  [
    /Set (.*) in ns/,
    paths(PATHS, { options: {} }),
    (names) =>
      paths(PATHS, {
        options: Object.fromEntries(
          names
            .replaceAll("the option ", "")
            .split(", ")
            .map((name) => [name, TIMES[name]]),
        ),
      }),
  ],
  [
    "Fill in the name, or close the gap",
    paths(`${PATHS}\nf3,a,,b`),
    paths(`${PATHS}\nf3,a,s,b`),
    paths(`${PATHS}\nf3,a,b`),
  ],
  [
    "with one delimiter throughout the file, or delete the row",
    paths(`${PATHS}\nf3;a;s;b`),
    paths(`${PATHS}\nf3,a,s,b`),
    paths(PATHS),
  ],
  [/a first line such as (sep=.)/, paths("f1;x,a;y,b;z"), (line) => paths(`${line}\nf1;x,a;y,b;z`)],
  ["Give JSON, a table with a header, or rows of id,node,node", paths("f1 a s b"), paths(PATHS)],
  [
    'put the header "id,path" at the top. If not, delete it',
    paths(`${PATHS}\nall flows,x,y`),
    paths(`id,path\n${PATHS}\nall flows,x,y`),
    paths(PATHS),
  ],
  [
    'add a header whose last column is "comment"',
    paths("f1,a,s,b,to do\nf2,b,s,a,to do"),
    paths("id,node,node,node,comment\nf1,a,s,b,to do\nf2,b,s,a,to do"),
  ],
  [
    "Add node columns to the header",
    paths("id,node,node,comment\nf1,a,s,b,x"),
    paths("id,node,node,node,comment\nf1,a,s,b,x"),
  ],
  [
    "If it is a start config, give it as the option startConfig",
    paths(PATHS, { more: "id,start\nf1,0" }),
    paths(PATHS, { start: "id,start\nf1,0" }),
  ],
  [
    "Give a start config as the option startConfig",
    paths(PATHS, { more: "f1,0,5\nf2,0,5" }),
    paths(PATHS, { start: "f1,0,5\nf2,0,5" }),
  ],
  [
    "Correct the id, or delete the row",
    paths(PATHS, { start: "f1,0,5\nf3,0,5" }),
    paths(PATHS, { start: "f1,0,5\nf2,0,5" }),
    paths(PATHS, { start: "f1,0,5" }),
  ],
  ["Keep one row", paths(PATHS, { start: "f1,0,5\nf1,0,5" }), paths(PATHS, { start: "f1,0,5" })],
  [
    /Write it as in "(.*)"/,
    ...["0-1", "(0, 1)"].map((link) => ({
      links: `link,q_num,rate,t_proc,t_prop\n"${link}",8,1,0,0`,
      flows: "stream,src,dst,size,period,deadline,jitter\n0,0,[1],100,9000,9000,0",
    })),
  ],
]);

const CELLS = ["f", "a", "b", 1, 64, 90];
const withCell = (at, cell) => withFlows(CELLS.with(at, cell));
const BOOK = withFlows(CELLS);
const beside = (name, rows) => workbook({ Cables: LINKS, Traffic: [HEADER, CELLS], [name]: rows });
const HISTORY = [
  [...HEADER, "Date"],
  [...CELLS.with(0, "g"), "May"],
];
const REASONS = [
  [...HISTORY[0], "Author", "Reason"],
  [...HISTORY[1], "me", "new"],
];
const below = (rows) => workbook({ Cables: LINKS, Traffic: [HEADER, CELLS, [], ...rows] });
const IN_SECONDS = '<numFmt numFmtId="170" formatCode="0&quot; s&quot;"/>';
const ods = (edit = (xml) => xml) =>
  withPart(workbook({ Cables: LINKS, Traffic: [HEADER, CELLS] }, undefined, "ods"), "content.xml", edit);
const XLS = workbook({ Cables: LINKS, Traffic: [HEADER, CELLS] }, undefined, "xls");
function officeFile(stream) {
  const container = CFB.utils.cfb_new();
  CFB.utils.cfb_add(container, stream, Buffer.from("data"));
  return CFB.write(container, { type: "buffer" });
}
following("a workbook", (book) => check({ links: undefined, flows: book }), [
  [
    "Format the cell as text or as a number",
    withCell(0, { t: "n", v: 45_000, z: "d-mmm" }),
    withCell(0, "1-2"),
    withCell(0, 45_000),
  ],
  ["recalculate it all", withCell(4, { t: "n", f: "8*8" }), withCell(4, { t: "n", f: "8*8", v: 64 })],
  [
    "Give the cell the format General.",
    withCell(0, { t: "n", v: 64, z: ";;;" }),
    withCell(0, { t: "n", v: 64, z: "General" }),
  ],
  ["Give the cell the format General, and check its value", withCell(4, { t: "n", v: 64_000, z: "0," }), BOOK],
  [
    "Delete what is not to be planned",
    workbook(
      { Cables: LINKS, Traffic: [HEADER, CELLS, CELLS.with(0, "g")] },
      ({ Sheets }) => (Sheets.Traffic["!rows"] = [{}, {}, { hidden: true }]),
    ),
    BOOK,
  ],
  [
    /put # before the sheet's name. If it is part of the plant, name the sheet "(.*)"/,
    beside("Changes", HISTORY),
    beside("#Changes", HISTORY),
    (name) => beside(name, HISTORY),
  ],
  [
    "put # before its title. If it is part of the plant, delete the title",
    beside("More", [["Change log"], ...HISTORY]),
    beside("More", [["# Change log"], ...HISTORY]),
    beside("More", HISTORY),
  ],
  [
    'Give links the columns "from" and "to", and flows "id", "source" and "destinations"',
    workbook({
      One: [
        ["x", "y"],
        [1, 2],
      ],
    }),
    workbook({
      One: [["from", "to", ...LINKS[0].slice(2)], ...LINKS.slice(1)],
      Two: [["id", "source", "destinations", ...HEADER.slice(3)], CELLS],
    }),
  ],
  [
    'put the title "# Change log" above it. If it is part of the plant, head its reasons "comment"',
    below(REASONS),
    below([["# Change log"], ...REASONS]),
    below([REASONS[0].with(-1, "comment"), REASONS[1]]),
  ],
  ["Save it again as .xlsx, or copy it again", BOOK.slice(0, 500), BOOK],
  ["Delete what is struck out, or remove the line through it", inFont(BOOK, "E2"), inFont(BOOK, "E2", "")],
  [
    "Type the unit into the cell, or take the number format out of the rule",
    withRule(withCell(3, 1), "D2", IN_SECONDS),
    withRule(withCell(3, "1 s"), "D2", IN_SECONDS),
    withRule(withCell(3, 1), "D2", "<font><b/></font>"),
  ],
  [
    "Save it as .xlsx.",
    ods((xml) =>
      xml.replace(
        "<office:automatic-styles>",
        '$&<style:style><style:text-properties style:text-line-through-style="solid"/></style:style>',
      ),
    ),
    BOOK,
  ],
  [
    "Open the workbook in a spreadsheet program, and save it",
    ods((xml) => xml.replace("</table:table-row>", '<table:table-cell table:formula="of:=1"/>$&')),
    ods(),
  ],
  ["Save it without one", officeFile("EncryptedPackage"), BOOK, XLS],
  ["Give a workbook, or a text file", officeFile("WordDocument"), XLS],
  [
    'Save it as "Excel workbook (.xlsx)", or unpack the archive',
    zipSync({ "plant.xlsx": BOOK, "a.txt": strToU8("a") }),
    BOOK,
  ],
]);

const running = await plan(await readProblem(files({ links: CABLES, flows: FLOWS })), {
  iterations: 1,
  strategy: "none",
  threads: 1,
});
following(
  "a table of changes",
  ({ flows, ...options }) =>
    warningsIn((hooks) => readChange(flows ? [file("t", flows)] : [], { running, ...options, ...hooks })),
  [
    [
      /another id. To replace the running one, give the file as the option (\w+)/,
      { flows: FLOWS },
      { flows: row("g,a,b,1 ms,64") },
      (name) => ({ [name]: [file("t", FLOWS)] }),
    ],
    [
      "Leave out the option startConfig",
      { flows: row("g,a,b,1 ms,64"), startConfig: file("s", "g,0,0") },
      { flows: row("g,a,b,1 ms,64") },
    ],
    [
      'Fill in "from" and "to"',
      { flows: "id,from,to,processing,action\nW1,,,2 us,update" },
      { flows: "from,to,processing,action\na,s,2 us,update" },
    ],
  ],
);
