// What the drivers of some profiles need before they run a list.

export const FLAG_FUNCTIONS: string = `# turn_off FLAG PORT ...: a private flag of the driver, which it changes only while all ports are down.
turn_off() {
  local flag="$1" flags name up=''
  shift
  flags=$(ethtool --show-priv-flags "$1") || refuse "ethtool cannot read the private flags of $1."
  printf '%s\\n' "$flags" | grep -q "^$flag *: on" || return 0
  for name; do
    link=$(quietly ip -o link show dev "$name")
    [ -z "$link" ] || up="$up $name"
  done
  step "set_flag $flag off$up" "set_flag $flag on$up"
}

set_flag() {
  local flag="$1" value="$2" name tries=0 status=0
  shift 2
  for name; do ip link set dev "$name" down; done
  ethtool --set-priv-flags "$1" "$flag" "$value" || status=$?
  for name; do ip link set dev "$name" up; done
  # It takes no list before it knows the link's rate.
  for name; do
    until ip link show dev "$name" | grep -q LOWER_UP || [ $((tries += 1)) -gt 20 ]; do sleep 1; done
  done
  return "$status"
}
`;

export const PRIORITY_MAP_FUNCTIONS: string = `# priority_map PORT PCP:CLASS ...: without it the chip has one class for all frames, and with DSCP it ignores the tag.
priority_map() {
  local port="$1" shown order pair old missing='' replaced=''
  shift
  shown=$(dcb app show dev "$port" pcp-prio) && order=$(dcb apptrust show dev "$port" order) ||
    refuse "dcb cannot read the priority map of $port. It needs an iproute2 with pcp-prio, and a driver with DCB."
  for pair; do
    ! has_word "$shown" "$pair" || continue
    missing="$missing $pair"
    for old in $shown; do case $old in "\${pair%:*}":*) replaced="$replaced $old" ;; esac; done
  done
  [ -z "$replaced" ] || step : "dcb app replace dev $port pcp-prio$replaced"
  [ -z "$missing" ] || step "dcb app replace dev $port pcp-prio$missing" "quietly dcb app del dev $port pcp-prio$missing"
  set -- $order
  shift
  [ "$*" = pcp ] || step "dcb apptrust set dev $port order pcp" "dcb apptrust set dev $port order $*"
}
`;
