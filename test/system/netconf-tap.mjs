// Stands between sshd and a NETCONF server, and makes the switch misbehave: netconf-tap.mjs FOLDER COMMAND...
// FOLDER/fault.json says how. Each call's name is added to FOLDER/calls.
// It is JavaScript because it starts with every session, and types take longer to strip than all else.
import { spawn } from "node:child_process";
import { appendFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const [folder, command, ...args] = process.argv.slice(2);
const faultFile = join(folder, "fault.json");
const fault = existsSync(faultFile) ? JSON.parse(readFileSync(faultFile, "utf8")) : {};
const server = spawn(command, args, { stdio: ["pipe", "pipe", "inherit"] });
server.on("exit", () => process.exit());
process.stdin.on("end", () => process.exit());

let isMute = false;
server.stdout.setEncoding("utf8").on("data", (text) => {
  if (!isMute) process.stdout.write(fault.hide ? text.replaceAll(new RegExp(fault.hide, "g"), "hidden") : text);
});

const framed = (message) => `\n#${Buffer.byteLength(message)}\n${message}\n##\n`;
const ERROR = "<error-tag>operation-failed</error-tag><error-message>The chip is full</error-message>";

function pass(rpc) {
  const call = rpc.includes("<confirmed/>") ? "confirmed-commit" : /<rpc [^>]*><([\w-]+)/.exec(rpc)[1];
  appendFileSync(join(folder, "calls"), `${call}\n`);
  if (call !== fault.at || isMute) return server.stdin.write(framed(rpc));
  // The next session finds the switch well.
  rmSync(faultFile, { force: true });
  fault.at = undefined;
  if (fault.does === "refuse")
    return process.stdout.write(framed(`<rpc-reply><rpc-error>${ERROR}</rpc-error></rpc-reply>`));
  if (fault.does === "ignore") return process.stdout.write(framed("<rpc-reply><ok/></rpc-reply>"));
  if (fault.does === "drop") process.exit();
  if (fault.does === "alter") return server.stdin.write(framed(rpc.replace(new RegExp(fault.from), fault.to)));
  // It carries the call out, and its reply does not come, or comes late.
  isMute = fault.does === "mute";
  setTimeout(() => server.stdin.write(framed(rpc)), fault.does === "delay" ? 1000 : 0);
  writeFileSync(join(folder, "reached"), "");
}

let unread = "";
process.stdin.setEncoding("utf8").on("data", (text) => {
  unread += text;
  for (let found; (found = /^(?:[^]*?\]\]>\]\]>|\n#\d+\n([^]*?)\n##\n)/.exec(unread)); ) {
    unread = unread.slice(found[0].length);
    if (found[1] === undefined) server.stdin.write(found[0]);
    else pass(found[1]);
  }
});
