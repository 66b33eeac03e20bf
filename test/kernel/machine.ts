// Boots a Linux kernel under QEMU, without a network, and runs shell scripts in it.
import { execFile, execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

/** An unpacked kernel package, or the root of a system on which one is installed. */
const KERNEL_DIR = process.env.TSNPLAN_KERNEL_DIR ?? "/";
const MODULES =
  "dummy veth bridge 8021q sch_taprio sch_etf sch_ingress cls_flower cls_matchall act_gact act_gate act_mirred act_skbedit";
/** The real ones: BusyBox's know too little. */
const TOOLS = ["ip", "tc", "bridge", "dash", "flock"];
/** Programs at fixed addresses are translated once, however often they start. */
const BOOT =
  "console=ttyS0 loglevel=1 panic=-1 preempt=full mitigations=off nokaslr norandmaps init_on_alloc=0 tsc=reliable cryptomgr.notests ipv6.disable=1";
/** Each case has its own interfaces in /sys, and its own notes in /run. */
const ISOLATED = "mount -t sysfs sysfs /sys; mount -t tmpfs run /run; . ./run.sh";

const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
const output = (command: string, args: string[], options = {}) =>
  execFileSync(command, args, { env, maxBuffer: 2 ** 28, ...options });
const pathOf = (tool: string) => String(output("sh", ["-c", `command -v ${tool}`])).trim();

function copy(from: string, to: string): void {
  mkdirSync(dirname(to), { recursive: true });
  copyFileSync(from, to);
}

function findKernel() {
  const listed = (folder) => {
    try {
      return readdirSync(join(KERNEL_DIR, folder));
    } catch {
      return [];
    }
  };
  const image = listed("boot")
    .filter((name) => name.startsWith("vmlinuz-"))
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }))
    .at(-1);
  const version = image?.slice("vmlinuz-".length);
  const modules = ["lib/modules", "usr/lib/modules"].find((folder) => listed(folder).includes(version));
  if (!modules) throw new Error(`There is no kernel in ${KERNEL_DIR}. Set TSNPLAN_KERNEL_DIR, as .ci/run does.`);
  return { image: join(KERNEL_DIR, "boot", image), modules: join(KERNEL_DIR, modules, version) };
}

/** Unpacks the modules and all that they need, and returns their names in the order in which they load. */
function copyModules(from: string, to: string): string[] {
  const files = new Map(
    readdirSync(from, { recursive: true }).map((path) => [
      basename(path).replace(/\.ko(\.xz)?$/, ".ko"),
      join(from, path),
    ]),
  );
  const loaded = new Set<string>();
  const add = (name: string) => {
    if (loaded.has(name)) return;
    const file = files.get(`${name}.ko`)!;
    const bytes = file.endsWith(".xz") ? output("xz", ["-dc", file]) : readFileSync(file);
    for (const needed of /depends=([\w,-]+)/.exec(bytes.toString("latin1"))?.[1].split(",") ?? []) add(needed);
    writeFileSync(join(to, `${name}.ko`), bytes);
    loaded.add(name);
  };
  for (const name of MODULES.split(" ")) add(name);
  return [...loaded];
}

function copyWithLibraries(tool: string, root: string): void {
  const path = pathOf(tool);
  copy(path, join(root, "tools", tool));
  for (const library of String(output("ldd", [path])).match(/\/\S+/g) ?? []) {
    copy(library, join(root, library));
  }
}

/**
 * Runs `run.sh` of each folder of `files`, in a network namespace of its own, and returns what each printed.
 * The machine's clock counts instructions, so its timing does not depend on the host's speed or load.
 */
export async function runInKernel(folders: Record<string, Record<string, string>>): Promise<Record<string, string>> {
  const kernel = findKernel();
  const work = mkdtempSync(join(tmpdir(), "tsnplan-"));
  try {
    const root = join(work, "root");
    for (const folder of ["bin", "tools", "modules", "proc", "sys", "dev", "run"])
      mkdirSync(join(root, folder), { recursive: true });
    for (const tool of TOOLS) copyWithLibraries(tool, root);
    copy(pathOf("busybox"), join(root, "bin/busybox"));
    output("gcc", [
      "-O2",
      "-Wall",
      "-Werror",
      "-static",
      "-o",
      join(root, "tools/rig"),
      fileURLToPath(new URL("rig.c", import.meta.url)),
    ]);
    const names = Object.keys(folders);
    names.forEach((name, index) => {
      for (const [file, content] of Object.entries(folders[name])) {
        mkdirSync(dirname(join(root, `case${index}`, file)), { recursive: true });
        writeFileSync(join(root, `case${index}`, file), content);
      }
    });
    const init = [
      "#!/tools/dash",
      "/bin/busybox --install -s /bin",
      "export PATH=/tools:/bin",
      "mount -t proc proc /proc; mount -t sysfs sysfs /sys; mount -t devtmpfs dev /dev",
      ...copyModules(kernel.modules, join(root, "modules")).map((name) => `insmod /modules/${name}.ko`),
      // The console is slow, so nothing is printed while frames are under way.
      ...names.map((_, index) => `cd /case${index}; unshare -n dash -ec '${ISOLATED}' >log 2>&1; echo "exit $?" >>log`),
      `cat ${names.map((_, index) => `/case${index}/log`).join(" ")} >/dev/ttyS1`,
      "poweroff -f",
    ];
    writeFileSync(join(root, "init"), `${init.join("\n")}\n`, { mode: 0o755 });
    const listing = readdirSync(root, { recursive: true }).join("\n");
    writeFileSync(join(work, "initrd"), output("cpio", ["-o", "-H", "newc", "--quiet"], { cwd: root, input: listing }));
    const machine = ["-m", "384", "-nodefaults", "-display", "none", "-no-reboot", "-icount", "shift=0,sleep=off"];
    const serial = ["console", "logs"].flatMap((file) => ["-serial", `file:${join(work, file)}`]);
    const boot = ["-kernel", kernel.image, "-initrd", join(work, "initrd"), "-append", BOOT];
    await promisify(execFile)("qemu-system-x86_64", [...machine, ...serial, ...boot], { env, timeout: 540_000 });
    const logs = readFileSync(join(work, "logs"), "utf8")
      .replaceAll("\r", "")
      .split(/(?<=^exit \d+\n)/m);
    if (logs.length !== names.length)
      throw new Error(`The machine stopped early:\n${readFileSync(join(work, "console"), "utf8")}`);
    return Object.fromEntries(names.map((name, index) => [name, logs[index]]));
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

/** The entries to run: all, or to save time those whose names match the pattern in `CASES`. */
export function chosen<Case>(cases: Record<string, Case>): [string, Case][] {
  return Object.entries(cases).filter(([name]) => new RegExp(process.env.CASES ?? "").test(name));
}
