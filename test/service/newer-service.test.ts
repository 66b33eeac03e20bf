import { expect, test } from "vitest";
import { formatJson } from "../../shared/index.ts";
import { workspace } from "../cli/run.ts";
import { newerSchedule, withNovelty } from "../model/newer-schedule.ts";
import { change, useCloud } from "./cloud.ts";

const service = useCloud();
const { newer } = newerSchedule();
const PASSED_OVER = /warning: revisions\S+schedule.json: this tsnplan does not know/;

/** The command, in this process, for one network. */
function commandFor(network, files) {
  const folder = workspace(files);
  return { ...folder, run: (line) => folder.run(`${line} --bucket ${service.store.bucket} --network ${network}`) };
}

test("a revision of a newer release is pulled as it is, and takes changes", async () => {
  const network = await service.network(newer);
  await service.put(`revisions/${network}/000001/p4-v16/core/s1.txt`, "table");
  const { run, json, text, write } = commandFor(network, { "flows.csv": "id,source,destinations\nnew,plc,drive\n" });
  expect(await run("pull -o s.json")).toMatchObject({ code: 0, stderr: expect.stringMatching(PASSED_OVER) });
  expect(json("s.json")).toEqual(newer);
  await run("pull --all -o all");
  expect(text("all/p4-v16/core/s1.txt")).toBe("table");
  write("all/p4-v16/core/s1.txt", "edited");
  write("all/schedule.json", "my notes");
  expect([(await run("pull --all -o all")).code, text("all/p4-v16/core/s1.txt")]).toEqual([2, "edited"]);

  for (const [name, line] of [
    ["flows", "flows.csv --dry-run"],
    ["cut", "--link-down W2"],
  ]) {
    const sent = await run(`submit ${line} --name ${name}`);
    expect(sent).toMatchObject({ code: 0, stderr: expect.stringMatching(PASSED_OVER) });
    await service.cloud.settled();
    expect((await service.result(network, name)).warnings).toMatchObject([{ code: "newer-release" }]);
  }
  expect(await service.result(network, "flows")).toMatchObject({ outcome: "dry-run", admitted: ["new"] });
  const back = await service.send(network, "back", { rollback: 1 });
  expect(back).toMatchObject({ revision: 3, warnings: [{ code: "newer-release" }, { code: "rollback" }] });
});

test("one that needs what is lacking is refused, by client and service, and still listed", async () => {
  const network = await service.network({ ...newer, needs: ["teleport"] });
  const { run, list } = commandFor(network);
  const message = expect.stringMatching(/schedule.json: it needs "teleport".*Upgrade tsnplan/);
  for (const line of ["pull -o s.json", "submit --link-down W2"]) {
    expect(await run(line)).toMatchObject({ code: 2, stderr: message });
  }
  expect(list()).toEqual([]);
  expect(await service.send(network, "next", change())).toMatchObject({ outcome: "refused", error: { message } });
  expect(await run("history")).toMatchObject({ code: 0, stdout: expect.stringContaining("first") });
});

test("a newer schedule is taken as a request, and a newer result is shown for what it is", async () => {
  const network = service.newName();
  const misspelt = await service.send(network, "slip", { ...newer, dryrun: true });
  expect(misspelt.error.message).toContain('Did you mean "dryRun"?');
  const result = await service.send(network, "first", formatJson(newer));
  expect(result).toMatchObject({ outcome: "committed", warnings: [{ code: "newer-release" }] });

  const { run } = commandFor(network);
  const statusWith = async (fields) => {
    await service.put(`runs/${network}/${result.runId}/result.json`, { ...result, warnings: [], ...fields });
    const { code, stdout, stderr } = await run("status first --wait");
    return [code, stdout + stderr];
  };
  expect(await statusWith({})).toEqual([0, expect.not.stringContaining("warning")]);
  const stages = [withNovelty({ ...result.stages[0], objective: "min-jitter" })];
  expect(await statusWith({ stages, demoted: [] })).toEqual([
    0,
    expect.stringMatching(/min-jitter.*warning: The service is newer.*"stages.novelty", "demoted".*Committed/s),
  ]);
  expect(await statusWith({ outcome: "held", revision: null })).toEqual([1, expect.stringContaining("ended as held")]);
  expect(await statusWith({ needs: ["votes"] })).toEqual([2, expect.stringMatching(/"votes".*ended as committed/)]);
});
