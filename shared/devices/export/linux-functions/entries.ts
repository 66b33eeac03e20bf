/** Makes a node's entries the wanted ones, and leaves alone those that someone else added. */
export const ENTRY_FUNCTIONS: string = `# An entry is a line: KIND PORT VALUES. $state/added lists those that a script added, so that a later one may remove them.
wanted='' present='' added=$(quietly cat "$state/added") old_addresses=''

want() { has_line "$wanted" "$*" || wanted="$wanted$*$newline"; }
note() { printf '%s\\n' "$*" >>"$state/added"; }
add() {
  note "$@"
  entry add "$@"
}
remove() {
  entry del "$@"
  added=$(quietly grep -vxF -e "$*" "$state/added")
  printf '%s\\n' "$added" >"$state/added"
}
is_left_over() { has_word "$ports" "$2" && ! has_line "$wanted" "$*"; }
# Earlier releases kept no list, but their filters name the addresses.
is_from_earlier_release() { [ "$1" != other_fdb ] && has_line "$old_addresses" "$3 $4"; }
is_from_script() { has_line "$added" "$*" || is_from_earlier_release "$@"; }
plan_addition() {
  if ! has_line "$present" "$*"; then
    step "add $*" "quietly remove $*"
  elif is_from_earlier_release "$@"; then
    finally "note $*"
  fi
}
plan_removal() {
  is_left_over "$@" || return 0
  if is_from_script "$@"; then step "remove $*" "add $*"; fi
}
plan_entries() {
  each plan_removal "$present"
  each plan_addition "$wanted"
}
`;
