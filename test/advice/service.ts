// The advice of the service and its client, on the emulated cloud.
// test/service/workflow.test.ts runs it, since starting another cloud costs more than these rows.
import { InputError } from "../../shared/index.ts";
import { workspace } from "../cli/run.ts";
import { problem, runningProblem } from "../service/cloud.ts";
import { following } from "./follow.ts";

const FILES = {
  "p.json": runningProblem(),
  "first.json": problem([]),
  "c.json": { version: 1, remove: ["old-1"] },
  "links.csv": "from,to,rate,propagation,processing\nplc,drive,1G,0 ns,0 ns\n",
  "flows.csv": "id,source,destinations,period,payload\nnew,plc,drive,100 us,64\n",
  "request.json": { change: { version: 1 } },
};

/**
 * Takes steps on a network at revision 1, and gives what the last one said, or the first that is refused.
 * A step is a command line, the deployment's settings from then on, or a function of the network's name.
 */
async function take(service, steps, isDelivered) {
  const network = await service.network();
  const folder = workspace(FILES);
  if (!isDelivered) service.cloud.hooks = { deliveries: () => 0 };
  let said = "";
  for (const step of [steps].flat()) {
    if (typeof step === "function") await step(network);
    else if (typeof step === "object") service.cloud.hooks = { settings: step };
    else {
      const line = `${step.replace("NEW", `${network}-new`)} --bucket ${service.store.bucket}`;
      const { code, stdout, stderr } = await folder.run(/--network/.test(line) ? line : `${line} --network ${network}`);
      said = stderr + stdout;
      if (code !== 0) throw new InputError({ fault: `exit ${code}`, fix: said });
      await service.cloud.settled();
      const name = stdout.trim();
      if (!isDelivered || !/^(submit|approve|rollback) /.test(step) || !/^\S+$/.test(name)) continue;
      const { error } = await service.result(/--network (\S+)/.exec(line)?.[1] ?? network, name);
      if (error) throw new InputError({ fault: error.code, fix: error.message });
    }
  }
  return said;
}

export function followServiceAdvice(service) {
  const run = (steps) => take(service, steps, true);
  // These refusals come before the upload, so the service need not answer.
  const send = (steps) => take(service, steps, false);

  following("the flags of submit", send, [
    [
      "Name a file, or use a flag such as --remove, --link-down or --improve",
      "submit",
      "submit c.json",
      "submit --remove old-1",
    ],
    ["Add --sync", "submit first.json --allow-removal", "submit first.json --allow-removal --sync"],
    ["Add --export FORMAT", "submit c.json --max-entries 9", "submit c.json --max-entries 9 --export csv"],
    [
      "Send those as a request of their own",
      "submit request.json --margin 0",
      ["submit request.json", "submit --margin 0"],
    ],
    [
      "Send them as two requests, or use --as-change",
      "submit p.json --sync --remove old-1",
      ["submit p.json --sync", "submit --remove old-1"],
    ],
    [
      "or use --as-change",
      "submit links.csv flows.csv --remove old-1",
      "submit links.csv flows.csv --remove old-1 --as-change",
    ],
    [
      "Choose a new name",
      ...["one", "two"].map((name) => ["submit request.json --name one", `submit c.json --name ${name}`]),
    ],
  ]);

  following("the client", run, [
    [/Its latest is (\d+)/, "pull --revision 7 -o s.json", (latest) => `pull --revision ${latest} -o s.json`],
    [
      "Check its name, or submit a problem",
      "pull --network NEW -o s.json",
      ["submit first.json --network NEW", "pull --network NEW -o s.json"],
    ],
  ]);

  const DRY = "submit request.json --dry-run --name dry";
  const AGAIN = ["submit request.json --dry-run --name again", "approve again"];
  following("the service", run, [
    [
      /Look at the latest revision, and send the request again/,
      "submit request.json --dry-run --base-revision 2",
      "submit request.json --dry-run --base-revision 1",
    ],
    [
      /Send a change, or .*sync.* to plan what differs, or .*replace.* to plan all of it anew/,
      "submit p.json",
      "submit p.json --sync",
      "submit first.json --replace --dry-run",
    ],
    [
      "Check its name, or send a problem first",
      "submit request.json --network NEW",
      ["submit first.json --network NEW", "submit request.json --network NEW"],
    ],
    [/has no revision 7. Its latest is (\d+)/, "rollback 7", (latest) => `rollback ${latest} --dry-run`],
    [
      "Send the dry run again, and approve that",
      [DRY, "submit request.json", "approve dry"],
      [DRY, "submit request.json", ...AGAIN],
    ],
    ["Check the name, and wait for the dry run to end", "approve dry", [DRY, "approve dry"]],
    [
      "Ask for less time or fewer workers, send it again after midnight UTC, or raise dailyBudgetUsd",
      ...[
        [0.01, 150, 4],
        [0.01, 10, 4],
        [0.01, 150, 1],
        [1, 150, 4],
      ].map(([dailyBudgetUsd, seconds, workers]) => [
        { dailyBudgetUsd },
        `submit request.json --dry-run --time-limit ${seconds} --workers ${workers}`,
      ]),
    ],
    [
      "or deploy with a larger maxRequestBytes",
      [{ maxRequestBytes: 400 }, "submit p.json --sync"],
      [{ maxRequestBytes: 4000 }, "submit p.json --sync --dry-run"],
    ],
  ]);
}
