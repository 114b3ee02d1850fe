# Save this as a file and run it with sh, with ETCDCTL_ENDPOINTS and any other ETCDCTL_
# variables set for your cluster. It stops at the first thing that is wrong. Run it again
# from the same folder, and it goes on where it stopped.
set -u
export ETCDCTL_API=3
given=${ETCDCTL_ENDPOINTS:-127.0.0.1:2379}
unset ETCDCTL_ENDPOINTS ETCDCTL_WRITE_OUT
patience=${ETCD_PATIENCE:-60} # how many times to try, a second apart
# The notes hold what a second run could not ask the cluster.
notes=etcd-votes-$(printf %s "$given" | cksum | tr -c '0-9\n' -)

stop() { printf 'stopped: %s\n' "$*" >&2; exit 1; }
at() { where=$1; shift; etcdctl --endpoints="$where" "$@"; }
retry() {
  tries=1
  until "$@"; do
    [ $((tries += 1)) -le "$patience" ] || return 1
    sleep 1
  done
}
note_of() { printf '%s/%s' "$notes" "$(printf %s "$1" | cksum | tr -c '0-9\n' -)"; }

# A row of the member list is: id, status, name, peer URLs, client URLs, is a learner.
list_members() {
  members=$(at "${endpoints:-$given}" member list) ||
    { [ -s "$notes/endpoints" ] && members=$(at "$(cat "$notes/endpoints")" member list); } ||
    stop "no voter answers at $given; set ETCDCTL_ENDPOINTS to one that keeps its vote"
  [ -z "$(rows 'NF != 6' 0)" ] || stop "this needs etcd 3.4 or later, and names without a comma"
}
rows() { printf '%s\n' "$members" | VALUE=${3-} awk -F ', ' "$1 { print \$$2 }"; }
named() { rows '$3 "" == ENVIRON["VALUE"] ""' "$2" "$1"; }
with_peers() { rows '$4 == ENVIRON["VALUE"]' "$2" "$1"; }
status() { at "$1" endpoint status -w fields | sed -n "s/^\"$2\" : //p" | tr -d '"'; }
id_at() { number=$(status "$1" "$2") && [ -n "$number" ] && printf %x "$number"; }
# address prints the client URL at which the member with an id answers.
address() {
  for url in $(rows '$1 "" == ENVIRON["VALUE"] ""' 5 "$1" | tr , ' '); do
    [ "$(id_at "$url" MemberID)" = "$1" ] && printf %s "$url" && return
  done
  return 1
}

# check_voters stops unless every voter is healthy; learners take no part in that check.
# It sets endpoints to the voters other than the one with the given id.
check_voters() {
  endpoints=
  for voter in $(rows '$6 == "false"' 1); do
    own=$(address "$voter") && at "$own" endpoint health >&2 ||
      stop "the voter $voter is not healthy; mend that and run this again"
    [ "$voter" = "$1" ] || endpoints=${endpoints:+$endpoints,}$own
  done
}

# begin takes the names of the voters to be, then --, then those that are to lose a vote.
# It stops before any change if the steps could not all be made.
begin() {
  list_members
  final=0 known=0 pending=0 demotions=0
  while [ "$1" != -- ]; do
    [ -n "$(named "$1" 1)" ] || stop "no started member is called $1"
    [ "$(named "$1" 6)" = true ] || known=$((known + 1))
    final=$((final + 1))
    shift
  done
  shift
  for name; do
    if [ "$(named "$name" 6)" = false ]; then
      known=$((known + 1)) demotions=$((demotions + 1))
    elif [ -s "$(note_of "$name")" ] && [ -z "$(with_peers "$(cat "$(note_of "$name")")" 1)" ]; then
      pending=$((pending + 1))
    fi
  done
  [ "$known" -eq "$(rows '$6 == "false"' 1 | wc -l)" ] ||
    stop "the cluster has a voter that these steps do not know; export again with today's votes"
  check_voters none
  limit=${ETCD_MAX_LEARNERS:-1}
  for url in $(printf %s "$endpoints" | tr , ' '); do
    case $(status "$url" Version) in 3.[45].* | '') limit=1 ;; esac
  done
  learners=$(($(rows 1 1 | wc -l) + pending - final))
  [ "$((demotions + pending))" -eq 0 ] || [ "$learners" -le "$limit" ] ||
    stop "this would leave $learners learners, and etcd allows $limit. From etcd 3.6, start every member with" \
      "--max-learners=$learners and set ETCD_MAX_LEARNERS=$learners here. Or remove for good, with" \
      "'etcdctl member remove', the servers that you can do without."
}

promote() {
  list_members
  [ "$(named "$1" 6)" = true ] || return 0
  check_voters none
  retry at "$endpoints" member promote "$(named "$1" 1)" ||
    stop "$1 has not caught up with the leader, and is still a learner"
}

leads() { [ "$(id_at "${endpoints%%,*}" Leader)" = "$1" ]; }
hand_over() {
  ! leads "$1" || { at "$(address "$1")" move-leader "$(id_at "${endpoints%%,*}" MemberID)" && ! leads "$1"; }
}
removed() { at "$endpoints" member remove "$1" || { list_members; [ -z "$(with_peers "$peers" 1)" ]; }; }
added() {
  list_members
  [ -n "$(with_peers "$peers" 1)" ] || at "$endpoints" member add --learner --peer-urls="$peers" -- "$1"
}

# etcd cannot demote a voter, so demote removes it and adds it again as a learner.
demote() {
  list_members
  note=$(note_of "$1")
  if [ "$(named "$1" 6)" = false ]; then
    id=$(named "$1" 1) peers=$(named "$1" 4)
    [ "$(rows '$6 == "true"' 1 | wc -l)" -lt "$limit" ] || stop "etcd would not take $1 back as one more learner"
    check_voters "$id"
    retry hand_over "$id" || stop "$1 is still the leader"
    # etcd adds a member only after 5 s in touch with every voter.
    sleep 6
    check_voters "$id"
    mkdir -p "$notes" && printf %s "$endpoints" >"$notes/endpoints" && printf %s "$peers" >"$note" ||
      stop "cannot keep notes in $notes"
    retry removed "$id" || stop "etcd did not remove $1"
  fi
  [ -s "$note" ] || return 0
  peers=$(cat "$note")
  retry added "$1" || stop "$1 is removed and not yet added back; run this again from the same folder"
  rm -f "$note"
  printf 'Now empty the data directory of %s, and start it with --initial-cluster-state=existing.\n' "$1"
}
