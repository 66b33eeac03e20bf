/** Prints two numbers and a plus, whose sum is the kernel's TAI in nanoseconds. */
export const READ_TAI = `awk '/^now at/ { now = $3 } $1 == ".index:" { clock = $2 }
    clock == 3 && $1 == ".offset:" { print now " + " $2; exit }' /proc/timer_list`;

/** Compares a port's gate list with the wanted one, and changes it in the gentlest way that the port allows. */
export const LIST_FUNCTIONS: string = `launch='' now='' has_stream_gates=''

# read_port PORT: its newest gate list and its queues, in the words that would load them.
read_port() {
  local shown
  shown=$(tc -s qdisc show dev "$1")
  shown=$(printf '%s\\n' "$shown" | awk -v best_effort=" $best_effort_queues " '
    $1 == "qdisc" {
      # qdisc KIND HANDLE: root ..., or qdisc KIND HANDLE: parent 100:QUEUE ...
      kind = $2; handle = $3; sub(":", "", handle); queue = $5 ~ /^100:/ ? substr($5, 5) : ""
      is_best_effort = queue != "" && index(best_effort, " " queue " ")
      if (handle != "0") layout = layout " " kind " " handle
      if (handle != "0" && $4 == "root") { root = kind; root_handle = handle }
      if (queue && kind != "pfifo" && kind != "etf") has_other_queues = "yes"
      if (kind == "etf" && queue) etf[queue] = "etf " $6 " CLOCK_" $7 " delta " $9 ($11 == "on" ? " offload" : "")
      if (kind == "pfifo" && handle == "20" queue) {
        if ($7 + 0 == 0) { is_paused = "yes"; $7 = 1000 }
        fifo[queue] = "handle " handle " pfifo limit " ($7 + 0)
        if (is_best_effort) fifos = fifos " " queue ":" ($7 + 0)
      }
    }
    $1 == "backlog" && is_best_effort { backlog += $3 }
    kind == "taprio" { for (i = 1; i < NF; i++) {
      value = $(i + 1)
      if ($i == "tc") { classes = "num_tc " value " map"; for (j = 3; j < 19; j++) classes = classes " " $(i + j) }
      if ($i == "queues") classes = classes " queues"
      if ($i == "offset") classes = classes " " $(i + 3) "@" value
      if (value ~ /^(TAI|REALTIME|MONOTONIC|BOOTTIME)$/) mode = " " $i " CLOCK_" value
      if ($i == "flags" && value != "0") mode = mode " flags " value
      if ($i == "base-time") { base = value; entries = "" }
      if ($i == "cycle-time") cycle = value
      if ($i == "cycle-time" && value + 0 && !active_cycle) { active_base = base; active_cycle = value }
      if ($i == "gatemask") {
        sub("0x", "", value)
        entries = entries " sched-entry S " (length(value) < 2 ? "0" : "") value " " $(i + 3)
      }
    } }
    END {
      for (queue = 1; queue <= 8; queue++) {
        if (queue in etf) etfs = etfs " / parent 100:" queue " " etf[queue]
        if (queue in fifo) queues = queues " / parent 100:" queue " " fifo[queue]
      }
      if (root == "taprio") list = "parent root handle " root_handle " taprio " classes " base-time " base " cycle-time " cycle entries mode
      printf "root=\\"%s\\" layout=\\"%s\\" list=\\"%s\\" etfs=\\"%s\\" queues=\\"%s\\" fifos=\\"%s\\" ", root, layout, list, etfs, queues, fifos
      printf "base=%s active_base=%s active_cycle=%s has_other_queues=%s ", base, active_base, active_cycle, has_other_queues
      printf "is_paused=%s backlog=%d cycle_seconds=%.3f", is_paused, backlog, active_cycle / 1e9 + 0.001
    }')
  eval "$shown"
  # The kernel stops a list when the port loses its link, or gets or loses a qdisc. Neither shows in the list.
  local file="/sys/class/net/$1/carrier_down_count" losses=''
  [ ! -r "$file" ] || read -r losses <"$file"
  layout="$layout $losses"
}

# split_list LIST [/ QUEUE ...]: the parts around its base time, and the queues.
split_list() {
  head='' tail=''
  while [ "$1" != base-time ]; do head="\${head:+$head }$1"; shift; done
  new_base=$2 new_cycle=$4
  shift 2
  while [ "\${1:-/}" != / ]; do tail="\${tail:+$tail }$1"; shift; done
  new_queues=$*
}

# Only the kernel knows its offset from UTC to TAI. Without it, take the one in force since 2017.
read_clock() {
  now=$(quietly ${READ_TAI})
  now=$((\${now:-($(date +%s) + 37) * 1000000000}))
}

# launch_times none|QDISC: for the scheduled queues of the next port.
launch_times() { launch=$*; }

# gates tc qdisc replace dev PORT ...: plans to give the port this list, unless it has it.
gates() {
  local port="$5" queue new_etfs='' new_fifos='' noted=''
  shift 5
  for queue in $scheduled_queues $best_effort_queues; do
    if [ "\${launch:-none}" != none ] && has_word "$scheduled_queues" "$queue"; then
      new_etfs="$new_etfs / parent 100:$queue $launch"
    elif [ "$offload" = no ]; then
      # Only a queue that was added with a handle can be paused later.
      new_fifos="$new_fifos / parent 100:$queue handle 20$queue pfifo"
    fi
  done
  read_port "$port"
  split_list "$@"
  local new="$port $*$new_fifos$new_etfs" old="$port $list$queues$etfs"
  if [ -z "$list" ]; then
    [ -z "$root" ] || say "The list replaces the $root qdisc of $port, which cannot be put back."
    step "start_list $new" "quietly tc qdisc del dev $port root handle 100"
    return
  fi

  [ ! -f "$state/$port.layout" ] || IFS= read -r noted <"$state/$port.layout"
  local restart='' is_stopped=''
  if [ "$offload" = no ] && { [ "\${noted:-$layout}" != "$layout" ] || has_word "$stopped" "$port"; }; then is_stopped=yes; fi
  # A restart drops the frames that have piled up, but also the queues that the user added.
  [ -n "$launch" ] || [ -z "$etfs" ] || has_other_queues=yes
  [ -n "$has_other_queues" ] || restart=$is_stopped
  [ -z "$launch" ] || [ "$etfs" = "$new_etfs" ] || restart=yes
  # The port has the same entries, or other entries, or other classes, or a list that is not a script's.
  case $list in
    "$head base-time $base $tail") [ -n "$restart$is_stopped" ] || ! keeps_time "$port" || return 0 ;;
    "$head base-time "*" \${tail##* }") ;;
    "parent root handle 100 "*) [ "$changes_by_restart" = yes ] ||
      refuse "Port $port runs a list with other classes or another offload. Stop its flows, and delete the list: tc qdisc del dev $port root." ;;
    *) restart=yes ;;
  esac
  if [ -n "$restart" ] || [ "$changes_by_restart" = yes ]; then
    step "restart_list $new" "restore restart_list $old"
  elif [ "$offload" = yes ]; then
    # Some drivers take no list while another waits for its base time.
    step "tc qdisc replace dev $port $*" "restore restart_list $old"
  else
    sleep 0.0 || refuse 'This needs a sleep that takes fractions of a second.'
    [ -n "$fifos" ] || say "Best effort on $port cannot be paused, and can delay a frame while the list loads."
    step : "restore reload_list $old"
    step "reload_list $port $*" "set_limits $port own$fifos"
  fi
}

# Whether the port's list, which has the right entries, also has the right times.
keeps_time() {
  [ -z "$is_paused" ] || step "set_limits $1 own$fifos"
  [ "$base" != "$new_base" ] || return 0
  [ $(((base - new_base) % new_cycle)) = 0 ] || return 1
  [ -n "$now" ] || read_clock
  # A base time that was past has been moved ahead, by less than this.
  [ "$base" -gt $((new_base > now ? now : now + 5000000000)) ] || return 0
  [ -z "$has_stream_gates" ] || refuse "Port $1 waits to start this list at $base, as do the stream gates." \\
    "Run the script of the running schedule first, or delete the ports' root and clsact qdiscs."
  return 1
}

# start_list PORT LIST / QUEUE / QUEUE ...
start_list() {
  local port="$1" words
  shift
  words=$*
  if ! has_word "$words" flags; then
    # Each new queue stops the list, so it starts after the last.
    split_list "$@"
    words="$head base-time 9000000000000000000 $tail $new_queues / $head base-time $new_base $tail"
  fi
  batch qdisc replace "$port" $words
  read_port "$port"
  printf '%s\\n' "$layout" >"$state/$port.layout"
}

restart_list() {
  quietly tc qdisc del dev "$1" root
  start_list "$@"
}

# Loading opens all gates until the running entry ends. So best effort is dropped meanwhile, and its queues drain first.
reload_list() {
  local port="$1" limits earlier=999999999 status=0
  shift
  read_port "$port"
  limits=$fifos
  set_limits "$port" 0 $limits
  read_port "$port"
  while [ -n "$limits" ] && [ "$backlog" != 0 ] && [ "$backlog" -lt "$earlier" ]; do
    earlier=$backlog
    sleep "$cycle_seconds"
    read_port "$port"
  done
  split_list "$@"
  move_base_ahead
  tc qdisc replace dev "$port" $head base-time "$new_base" $tail && sleep "$cycle_seconds" || status=$?
  set_limits "$port" own $limits
  [ "$status" = 0 ] || return "$status"
  printf '%s\\n' "$layout" >"$state/$port.layout"
}

# With a base time that is past, the kernel would skip the rest of the running cycle. Take one soon at which both start.
move_base_ahead() {
  read_clock
  [ "$new_base" -le "$now" ] || return 0
  new_base=$((new_base + ((now + 200000000 - new_base) / new_cycle + 1) * new_cycle))
  local time="$new_base" tries=0
  while [ $((tries += 1)) -le 1000 ] && [ $((time - new_base)) -lt 2000000000 ]; do
    if [ $(((time - \${active_base:-$time}) % \${active_cycle:-1})) = 0 ]; then new_base=$time; return; fi
    time=$((time + new_cycle))
  done
}

# set_limits PORT 0|own QUEUE:LIMIT ...
set_limits() {
  local port="$1" limit="\${2#own}" fifo words=''
  shift 2
  for fifo; do words="$words / parent 100:\${fifo%:*} handle 20\${fifo%:*} pfifo limit \${limit:-\${fifo#*:}}"; done
  [ -z "$words" ] || batch qdisc change "$port" \${words#* / }
}

# restore HOW PORT LIST / QUEUE ...
restore() {
  read_port "$2"
  [ "$1 $2 $list$queues$etfs" = "$*" ] || "$@"
}
`;
