// `ssh` runs without a terminal, so that Ctrl-C does not end it. It asks for secrets through a program, and that asks us.
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

const PROGRAM = `#!/bin/sh
exec "$TSNPLAN_NODE" -e '
  const socket = require("node:net").connect(process.env.SSH_ASKPASS + ".socket");
  socket.end(process.argv[1]);
  process.exitCode = 1;
  socket.on("error", () => {}).on("data", () => (process.exitCode = 0)).pipe(process.stdout);
' -- "$PPID $1"
`;

/** Of a jump host, which the flags of `ssh` do not reach. */
const HOST_KEY_QUESTION = /\(yes\/no/;

export interface Askpass {
  /** For `ssh`. */
  readonly env: Record<string, string>;
  readonly close: () => void;
}

/**
 * Passes the prompts of one login to `answer`. A secret goes through a socket that only this user can open. A prompt
 * `isRepeated` if one `ssh` asks it twice; a jump host has an `ssh` of its own.
 */
export async function openAskpass(
  answer: (prompt: string, isRepeated: boolean) => Promise<string | undefined>,
): Promise<Askpass> {
  const folder = mkdtempSync(join(tmpdir(), "tsnplan-"));
  const program = join(folder, "askpass");
  writeFileSync(program, PROGRAM, { mode: 0o700 });
  const asked = new Set<string>();
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    let request = "";
    const reply = (secret?: string): void => void socket.end(secret === undefined ? "" : `${secret}\n`);
    socket.on("error", () => {});
    socket.on("data", (chunk) => (request += String(chunk)));
    socket.on("end", () => {
      if (HOST_KEY_QUESTION.test(request)) return reply("no");
      void answer(request.replace(/^\d+ /, ""), asked.has(request)).then(reply);
      asked.add(request);
    });
  });
  await once(server.listen(`${program}.socket`), "listening");
  return {
    env: { SSH_ASKPASS: program, SSH_ASKPASS_REQUIRE: "force", TSNPLAN_NODE: process.execPath },
    close: () => {
      server.close();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
