/** A host's VLAN interfaces, which tag what ordinary sockets send, and the groups that it listens to. */
export const HOST_FUNCTIONS: string = `# host_port NAME queues COUNT
host_port() {
  port "$@"
  bring_up "$1"
}

# vlan_interface PORT VLAN SOCKET_PRIORITY:TAG_PRIORITY ...
vlan_interface() {
  local name="$1.$2" tags tag old known
  want interface "$1" "$2"
  link=$(quietly ip -d -o link show dev "$name")
  [ -n "$link" ] || step "add interface $1 $2" "quietly remove interface $1 $2"
  shift 2
  tags=$(printf %s "$link" | sed -n 's/.*egress-qos-map//p')
  for tag; do
    old=\${tag%:*}:0
    for known in $tags; do case $known in "\${tag%:*}":*) old=$known ;; esac; done
    [ "$old" = "$tag" ] ||
      step "ip link set dev $name type vlan egress-qos-map $tag" "quietly ip link set dev $name type vlan egress-qos-map $old"
  done
  bring_up "$name"
}

end_host() {
  local name
  each plan_interface_removal "$added"
  wanted=$(printf %s "$wanted" | sed '/^interface /d')
  present=$(for name in $ports; do ip maddr show dev "$name" | port=$name awk '/ static/ { print "maddr", ENVIRON["port"], $2 }'; done)
  plan_entries
}

# One that has been given an IP address serves something else too.
plan_interface_removal() {
  [ "$1" = interface ] && is_left_over "$@" || return 0
  has_address "$2.$3" || finally "remove $*"
}

# entry add|del KIND PORT VLAN|ADDRESS
entry() {
  case $2/$1 in
    interface/add) ip link add link "$3" name "$3.$4" type vlan id "$4" ;;
    interface/del) ip link del dev "$3.$4" ;;
    maddr/*) ip maddr "$1" "$4" dev "$3" ;;
  esac
}
`;
