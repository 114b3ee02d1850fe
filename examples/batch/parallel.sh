#!/bin/sh
# Runs a plan in shards with GNU parallel, and merges them.
#
# usage: parallel.sh PLAN RESULTS SHARDS [PARALLEL-OPTION...]
#
# For several machines that share the folder, add: --sshlogin a,b,c --workdir .
# After a failure, run the same command again: finished runs are kept.
set -eu
[ $# -ge 3 ] || { echo "usage: $0 PLAN RESULTS SHARDS [PARALLEL-OPTION...]" >&2; exit 2; }
plan=$1 results=$2 shards=$3
shift 3
mkdir -p "$results.shards"

# A shard that fails does not stop the merge, which names the runs that are missing.
seq "$shards" | parallel --quote "$@" \
  quorate batch "$plan" --shard "{}/$shards" --jobs 1 --out "$results.shards/{}.jsonl" >/dev/null || true
quorate batch merge "$plan" "$results.shards"/*.jsonl --out "$results"
