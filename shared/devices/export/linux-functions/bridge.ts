/** A switch's bridge, its ports' filters, and its VLAN and forwarding entries. */
export const BRIDGE_FUNCTIONS: string = `# use_bridge stp_state 0|1: a bridge that exists keeps its settings, as other traffic depends on them.
use_bridge() {
  wants_stp=$2
  ports="$ports$bridge "
  bridge_link=$(quietly ip -d -o link show dev "$bridge")
  link=$bridge_link
  if [ -z "$link" ]; then
    step "ip link add name $bridge type bridge stp_state $2 vlan_filtering 1 mcast_snooping 1" "quietly ip link del dev $bridge"
  elif ! has_word "$link" stp_state; then
    refuse "$bridge is no bridge. Set bridgeName."
  elif [ "$offload" = yes ] && ! has_word "$link" 'vlan_filtering 1'; then
    refuse "The streams need VLAN filtering on $bridge, and turning it on would cut the VLANs that it carries now." \\
      "Add those with 'bridge vlan add', and then run: ip link set dev $bridge type bridge vlan_filtering 1."
  elif [ "$offload" = yes ] && ! has_word "$link" 'mcast_snooping 1'; then
    refuse "The streams need multicast snooping on $bridge, which also changes where other multicast goes." \\
      "If that suits, run: ip link set dev $bridge type bridge mcast_snooping 1."
  fi
  bring_up "$bridge"
}

# bridge_port NAME queues COUNT
bridge_port() {
  port "$@"
  if ! has_word "$link" "master $bridge"; then
    case $link in *" master "*" state "*) refuse "Port $1 belongs to another bridge or a bond. Take it out, or set bridgeName." ;; esac
    ! has_address "$1" ||
      refuse "Port $1 has an IP address, which would stop working in the bridge. Move it to $bridge."
    [ "$wants_stp" = 0 ] || ! has_word "$bridge_link" 'stp_state 0' ||
      refuse "Port $1 may close a loop, and $bridge runs no spanning tree. Turn that on, or add the port yourself."
    [ -z "$bridge_link" ] || plan_joining "$1"
    step "ip link set dev $1 master $bridge" "quietly ip link set dev $1 nomaster"
  fi
  bring_up "$1"
}

# A bridge takes the lowest MAC address and MTU of its ports, unless they have been set.
plan_joining() {
  local address="\${bridge_link#*link/ether }" mtu="\${link#* mtu }" bridge_mtu="\${bridge_link#* mtu }"
  local pin="ip link set dev $bridge address \${address%% *}"
  has_word "$pin" 00:00:00:00:00:00 || has_line "$steps" "$pin" || step "$pin"
  [ "\${mtu%% *}" = "\${bridge_mtu%% *}" ] ||
    say "Port $1 has MTU \${mtu%% *}, which can become that of $bridge, now \${bridge_mtu%% *}."
}

# A port's filters are in chain 100 or 200. New ones go into the other, and one filter then leads all frames there.
# $places are those that only a script has filled. $foreign is one with a user's filter that would be lost or bypassed.
filters() {
  local shown
  filtered=$1 rules='' rule_count=0
  shown=$(quietly tc filter show dev "$1" ingress)
  shown=$(printf '%s\\n' "$shown" | awk '
    $1 == "filter" {
      # filter protocol PROTOCOL pref NUMBER KIND chain NUMBER [handle ...]
      place = $8 == 100 || $8 == 200 ? "chain_" $8 : $8 == 0 && $5 >= 99 ? "pref_" $5 : ""
      if (place !~ /^chain|_99$/ && $3 != "802.1Q" && $3 != "all") place = ""
      is_unmarked = $3 == "802.1Q" && $6 == "flower"
      if (place && (!is_unmarked || $9 == "handle")) count[place]++
    }
    !place { next }
    place == "pref_99" && / goto chain [12]00$/ { chain = $NF }
    place == "pref_99" && chain && $1 == "cookie" { version = $2; marked[place]++ }
    place != "pref_99" && is_unmarked && ($1 == "vlan_prio" || /skbedit /) { marked[place]++; is_unmarked = 0 }
    $1 == "vlan_id" { vlan = $2 }
    $1 == "dst_mac" { addresses[place] = addresses[place] vlan " " $2 "\\n" }
    END {
      for (place in count) {
        # Earlier releases had their streams at preference 100 or 200, and a filter for each priority at the next.
        is_earlier = place ~ /^pref_[12]0[01]$/ && marked[substr(place, 1, 7) "1"] == 8
        if (marked[place] != count[place] || !(is_earlier || place ~ /^chain|_99$/)) foreign = place
        else if (place != "pref_99") { places = places " " place; if (is_earlier) earlier = earlier addresses[place] }
      }
      printf "old_chain=%s old_version=%s old_count=%d ", (version == "" ? "" : chain), version, count["chain_" chain]
      printf "places=\\"%s\\" foreign=%s old_addresses=\\"%s$old_addresses\\"", places, foreign, earlier
    }')
  eval "$shown"
  if [ "$old_chain" = 100 ]; then chain=200; else chain=100; fi
}
rule() { rules="$rules / ingress chain $chain protocol 802.1Q pref $*" rule_count=$((rule_count + 1)); }
stream() {
  ! has_word "$*" sched-entry || has_stream_gates=yes
  rule 1 flower skip_hw "$@"
}
other() { rule 2 flower skip_hw "$@"; }

end_filters() {
  local version place back="quietly enter_chain $filtered"
  [ -z "$rules" ] || [ -z "$foreign" ] ||
    refuse "Port $filtered has an ingress filter of its own at \${foreign%_*} \${foreign#*_}, where tagged frames would not reach it." \\
      "Delete it, and add it again with a pref below 99, in a chain other than 100 and 200."
  [ -z "$old_chain" ] || back="enter_chain $filtered $old_chain $old_version"
  version=$(printf %s "$rules" | sed 's/ingress chain [0-9]*//g; s/base-time [0-9]*//g' | md5sum)
  if [ "\${version%% *} $rule_count" = "$old_version $old_count" ]; then
    chain=$old_chain
  elif [ -n "$rules" ]; then
    case $open_way in *"enter_chain $filtered $chain "*)
      refuse "The way back of an earlier run needs the old filters of $filtered. Run its script to keep it, or undo it." ;;
    esac
    [ -n "$places" ] || plan_clsact "$filtered"
    ! has_word "$places" "chain_$chain" || step "tc filter del dev $filtered ingress chain $chain"
    step "batch filter add $filtered \${rules#* / }" "quietly tc filter del dev $filtered ingress chain $chain"
    step "enter_chain $filtered $chain \${version%% *}" "$back"
  else
    [ -z "$old_chain" ] || step "enter_chain $filtered" "$back"
    chain=''
  fi
  for place in $places; do
    [ "$place" = "chain_$chain" ] || finally "tc filter del dev $filtered ingress \${place%_*} \${place#*_}"
  done
}

# enter_chain PORT [CHAIN VERSION]
enter_chain() {
  local filter="dev $1 ingress protocol 802.1Q pref 99 handle 1 flower"
  if [ -n "$2" ]; then tc filter replace $filter skip_hw action goto chain "$2" cookie "$3"; else tc filter del $filter; fi
}

plan_clsact() {
  read_port "$1"
  if has_word "$layout" clsact || has_word "$layout" ingress; then return; fi
  # Adding or deleting it stops a list that the kernel runs.
  local restart=''
  [ -z "$list" ] || has_word "$list" flags || restart="restart_list $1 $list$queues$etfs"
  [ -z "$restart" ] || step : "$restart"
  step "tc qdisc add dev $1 clsact" "quietly tc qdisc del dev $1 clsact"
  [ -z "$restart" ] || step "$restart"
}

# Follows the filters and the wanted entries. Ports of the bridge that the script does not name lose both.
end_bridge() {
  local name
  [ -z "$bridge_link" ] || for name in $(ip -o link show master "$bridge" | awk -F '[:@] *' '{ print $2 }'); do
    has_word "$ports" "$name" || { ports="$ports$name "; filters "$name"; end_filters; }
  done
  [ -z "$bridge_link" ] || present=$(
    bridge fdb show br "$bridge" | awk '$1 ~ /^.[02468ace]/ && $4 == "vlan" && / master .* (static|permanent)/ {
      print (/ sticky .* static/ ? "fdb" : "other_fdb"), $3, $5, $1 }'
    bridge mdb show dev "$bridge" | awk '$7 == "permanent" { for (i = 8; i < NF; i++) if ($i == "vid") print "mdb", $4, $(i + 1), $6 }'
    bridge vlan show | awk 'NR > 1 && NF { if (/^[^ \\t]/) { port = $1; $1 = ""; $0 = $0 }
      print "vlan", port, $1; if (/Untagged/) print "untagged", port, $1 }'
  )
  each check_replaced "$present"
  [ "$offload" = no ] || each check_tagged "$wanted"
  # Without snooping the bridge takes no such entries, and the filters need none.
  ! has_word "$bridge_link" 'mcast_snooping 0' || wanted=$(printf %s "$wanted" | sed '/^mdb /d')
  plan_entries
}

# An address has one entry in a VLAN, so a stream's would replace the user's.
check_replaced() {
  case $1/$wanted in *fdb/*" $3 $4$newline"*) ;; *) return 0 ;; esac
  has_line "$wanted" "$*" || is_from_script "$@" ||
    refuse "Port $2 has a forwarding entry of its own for $4, a stream's address in VLAN $3." \\
      "Give the stream another, or run: bridge fdb del $4 dev $2 vlan $3 master."
}

check_tagged() {
  [ "$1" != vlan ] || ! has_line "$present" "untagged $2 $3" ||
    refuse "Port $2 sends VLAN $3 untagged, and the streams need their tags. Give them another vlan."
}

# entry add|del KIND PORT VLAN [ADDRESS]
entry() {
  case $2/$1 in
    vlan/*) if [ "$3" = "$bridge" ]; then bridge vlan "$1" dev "$3" vid "$4" self; else bridge vlan "$1" dev "$3" vid "$4"; fi ;;
    mdb/*) bridge mdb "$1" dev "$bridge" port "$3" grp "$5" permanent vid "$4" ;;
    fdb/add) bridge fdb replace "$5" dev "$3" vlan "$4" master static sticky ;;
    fdb/del) bridge fdb del "$5" dev "$3" vlan "$4" master ;;
  esac
}
`;
