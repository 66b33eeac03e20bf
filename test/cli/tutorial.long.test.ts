import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as xlsx from "@e965/xlsx";
import { expect, it } from "vitest";
import { commandsIn, useCloud } from "../service/cloud.ts";
import { pathOf, startsOf } from "../support/problems.ts";
import { ROOT, workspace } from "./run.ts";

const service = useCloud();
const PAGE = readFileSync(join(ROOT, "docs/tutorial.md"), "utf8");

function setPeriod(path, id, period) {
  const book = xlsx.read(readFileSync(path));
  const name = book.SheetNames.find((sheet) => /flows/i.test(sheet));
  const rows = xlsx.utils.sheet_to_json(book.Sheets[name], { header: 1 });
  const column = rows.find((row) => row[0] === "id").findIndex((heading) => heading.startsWith("period"));
  rows.find((row) => row[0] === id)[column] = period;
  book.Sheets[name] = xlsx.utils.aoa_to_sheet(rows);
  writeFileSync(path, xlsx.write(book, { type: "buffer", bookType: "xlsx" }));
}

it("does what the tutorial says, with the tutorial's own commands and files", async () => {
  const folder = workspace();
  const run = commandsIn(folder, service.newName());
  const steps = /as `([^`]+)`:\n\n```csv\n([^`]+)```|set the period of `([^`]+)` to `([^`]+)`|^tsnplan (.*)$/gm;
  for (const [, file, content, id, period, line] of PAGE.matchAll(steps)) {
    if (file) folder.write(file, content);
    else if (id) setPeriod(folder.path("plant.xlsx"), id, period);
    else {
      const { code, stderr } = await run(line);
      expect(code, `${line}: ${stderr}`).toBe(0);
    }
  }

  const [r1, r2, r3, r4, latest] = ["r1", "r2", "r3", "r4", "latest"].map((name) => folder.json(`${name}.json`));
  expect(folder.list().filter((name) => name.endsWith(".xlsx"))).toEqual(["as-running.xlsx", "plant.xlsx"]);
  expect(r2.added).toEqual(["robot-pose", "robot-status"]);
  expect(startsOf(r2)).toMatchObject(startsOf(r1));
  expect([r3.updated, r3.added, r3.moved]).toEqual([["press-status"], [], []]);
  expect([r3, r4].map((schedule) => pathOf(schedule, "robot-pose"))).toEqual([
    "plc-sw1-sw2-robot",
    "plc-sw1-sw3-sw2-robot",
  ]);
  expect(pathOf(latest, "robot-pose")).toBe("plc-sw1-sw2-robot");
  expect(latest.links.filter(({ down }) => down)).toEqual([]);
  expect(folder.json("fallbacks/index.json").failures).toHaveLength(9 + 3);
});
