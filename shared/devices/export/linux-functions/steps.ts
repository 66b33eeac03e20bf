// The frame of every Linux script. `configuration` only reads the node: it refuses, or plans steps, each with its way
// back. `main` then takes them, and writes each way back to a file first, so that another process can also follow it.

/** Interface names have no white space and no slash, so a step is a line of words, and is never evaluated. */
export const STEP_FUNCTIONS: string = `set -ef
state=\${TSNPLAN_STATE:-/run/tsnplan}
newline='
'
steps='' cleanup='' ports=' ' stopped=' '
# The way back of an earlier run that was a try, or was killed. It stays until a run succeeds.
open_way=''

say() { printf 'tsnplan: %s\\n' "$*" >&2; }
refuse() { say "$* Nothing was changed."; exit 2; }
quietly() { "$@" 2>/dev/null || true; }
has_word() { case " $1 " in *" $2 "*) ;; *) return 1 ;; esac; }
has_line() { case $newline$1$newline in *"$newline$2$newline"*) ;; *) return 1 ;; esac; }
# The kernel gives every interface an IPv6 link-local one.
has_address() { quietly ip -o address show dev "$1" | grep -qv ' inet6 fe80:'; }

# each COMMAND LINES: runs it with the words of each line.
each() {
  local command="$1" line
  IFS=$newline; set -- $2; unset IFS
  for line; do $command $line; done
}

# batch OBJECT VERB PORT WORDS / WORDS ...: several commands in one run of tc.
batch() {
  local start="$1 $2 dev $3" text word
  shift 3
  text=$(for word in / "$@"; do
    if [ "$word" = / ]; then printf '\\n%s' "$start"; else printf ' %s' "$word"; fi
  done)
  # In a batch, tc would take these in a port's name for a comment or a quote.
  case $text in
    *[\\#\\"\\'\\\\]*) each tc "$text" ;;
    *) printf '%s\\n' "$text" | tc -batch - ;;
  esac
}

# step COMMAND [WAY_BACK]: plans a change. The way back must also work if the change was not, or only partly, made.
step() { steps="$steps\${2:+way_back $2$newline}$1$newline"; }
# finally COMMAND: plans to remove what is out of use, once there is no going back.
finally() { cleanup="$cleanup$1$newline"; }
way_back() { printf '%s\\n' "$*" >>"$state/undo"; }
run() { current="$1 $2 $3 $4 $5"; "$@"; }
run_back() { (set -e; "$@"); [ $? = 0 ] || incomplete="$*$newline$incomplete"; }

undo() {
  trap '' HUP INT TERM PIPE
  set +e
  incomplete=''
  local kept="$(printf %s "$open_way" | grep -c '')"
  each run_back "$(awk "NR > $kept" "$state/undo" | sed '1!G;h;$!d')"
  printf %s "$open_way$incomplete" >"$state/undo"
  if [ -n "$incomplete" ]; then
    say "Not all could be put back. $state/undo lists what is left, last line first."
    exit 3
  fi
  if [ -n "$open_way" ]; then
    say 'This run was taken back. The changes of an earlier, unfinished one remain, and undo takes those back.'
  else
    rm "$state/undo"
    say 'The node is back in its old state.'
  fi
}

# port NAME queues COUNT
port() {
  case $1 in *[[:space:]/]*) false ;; *) link=$(ip -d -o link show dev "$1") ;; esac ||
    refuse "There is no port $1. Name ports with fromPort and toPort."
  ports="$ports$1 "
  local word previous=''
  for word in $link; do
    [ "$previous" != numtxqueues ] || [ "$word" -ge "$3" ] ||
      refuse "Port $1 has $word transmit queues, and needs $3. Export with --queues."
    previous=$word
  done
}

# bring_up NAME, of the interface in $link.
bring_up() {
  case $link in *[\\<,]UP[,\\>]*) return ;; esac
  step "ip link set dev $1 up" "quietly ip link set dev $1 down"
  stopped="$stopped$1 "
}

main() {
  case $* in
    '' | check | verify) ;;
    try) [ ! -f "$state/undo" ] || refuse 'An earlier try is open. Run its script to keep it, or undo it.' ;;
    undo) if [ -f "$state/undo" ]; then undo; else say 'There is nothing to undo.'; fi; exit ;;
    *) refuse 'Give check, try, verify, undo or no argument.' ;;
  esac
  for tool in ip tc; do
    has_word "$(quietly $tool -V)" utility, || refuse "This needs the $tool of iproute2. BusyBox's cannot do it."
  done
  [ ! -s "$state/undo" ] || open_way=$(cat "$state/undo")$newline
  configuration
  if [ "$1" = check ] || [ "$1" = verify ]; then
    [ "$1" = check ] || cleanup=''
    printf %s "$steps$cleanup" | sed '/^way_back /d; /^:$/d'
    exit
  fi
  mkdir -p "$state"
  : >>"$state/undo"
  trap 'trap "" PIPE; say "Stopped at: $current" || true; undo; exit 1' EXIT
  trap 'exit 1' HUP INT TERM PIPE
  each run "$steps"
  trap - EXIT
  [ "$1" != try ] || exit 0
  rm "$state/undo"
  each quietly "$cleanup"
}
`;
