// What the driver has a Linux node's shell do around the exported script. All of it runs in one `sh`, in this order.
import { sha256 } from "../../support/hash.ts";
import { READ_TAI } from "../export/linux-functions/lists.ts";

const STATE = "state=${TSNPLAN_STATE:-/run/tsnplan}";

/** Prints a line for each thing that it finds. A node that is just taking a change back gets time to finish. */
export const READ: string = `${STATE}
[ "$(id -u)" = 0 ] || echo no-root
command -v flock >/dev/null || echo no-flock
for try in 1 2 3 4 5 6 7 8 9 10; do [ ! -f "$state/undo" ] || sleep 0.3; done
[ ! -f "$state/undo" ] || echo "open $state/undo"
! grep -qs '^[fm]db ' "$state/added" || echo streams
tc qdisc show | grep -o 'base-time [0-9]*'`;

export const READ_CLOCK: string = READ_TAI;

function hereDocument(script: string): string {
  const end = sha256(script).toString("hex");
  return `<<'${end}'\n${script}${end}`;
}

export function checkCommand(script: string): string {
  return `sh -s check ${hereDocument(script)}`;
}

/** It lasts as long as the shell, or the timer of a load. */
export const LOCK: string = `${STATE}; mkdir -p "$state" && command exec 9>"$state/lock" && flock -n 9`;
export const UNLOCK = "flock -u 9";

/**
 * Starts the timer, and then tries the script. The file stands for the open change: whoever has the turn and finds it
 * keeps the change or takes it back, and removes it. The timer does so when the time is up or the shell is gone.
 */
export function loadCommand(script: string, name: string, revertSeconds: number): string {
  return `script=$state/${name}.sh
in_turn() ( flock 8 || exit; [ -f "$script" ] || { echo 'Its timer has taken the change back.'; exit 4; }; "$@" ) 8>"$state/turn"
keep() { sh "$script" && rm "$script"; }
take_back() { sh "$script" undo; set -- $?; rm "$script"; return "$1"; }
centiseconds() { read -r up _ </proc/uptime; up=$((\${up%.*} * 100 + 1\${up#*.} - 100)); }
cat >"$script" ${hereDocument(script)}
centiseconds
end=$((up + ${Math.ceil(100 * revertSeconds)}))
(
  trap '' HUP INT PIPE
  while [ -f "$script" ] && kill -0 $$ && centiseconds && [ "$up" -lt "$end" ]; do sleep 0.1; done
  [ ! -f "$script" ] || { in_turn take_back; [ $? = 4 ] || ${UNLOCK}; }
) >"$state/timer.log" 2>&1 &
in_turn sh "$script" try`;
}

export const VERIFY = 'in_turn sh "$script" verify';
export const CONFIRM = "in_turn keep";
export const CANCEL = "in_turn take_back";
