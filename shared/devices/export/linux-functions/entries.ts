/** Makes a node's entries the wanted ones, and leaves alone those that someone else added. */
export const ENTRY_FUNCTIONS: string = `# An entry is a line: KIND PORT VALUES. $state/added lists those that a script added, so that a later one may remove them.
wanted='' present='' added=$(quietly cat "$state/added") old_addresses=''

want() { has_line "$wanted" "$*" || wanted="$wanted$*$newline"; }
add() {
  printf '%s\\n' "$*" >>"$state/added"
  entry add "$@"
}
remove() {
  entry del "$@"
  added=$(quietly grep -vxF -e "$*" "$state/added")
  printf '%s\\n' "$added" >"$state/added"
}
is_left_over() { has_word "$ports" "$2" && ! has_line "$wanted" "$*"; }
plan_addition() { has_line "$present" "$*" || step "add $*" "quietly remove $*"; }
plan_removal() {
  is_left_over "$@" || return 0
  if has_line "$added" "$*" || has_line "$old_addresses" "$3 $4"; then step "remove $*" "add $*"; fi
}
plan_entries() {
  each plan_removal "$present"
  each plan_addition "$wanted"
}
`;
