#!/bin/sh
# Runs a plan as a Slurm job array, and merges the shards when all have ended.
#
# usage: slurm.sh PLAN RESULTS SHARDS [SBATCH-OPTION...]
#
# The nodes must see quorate, the plan, its inputs and the folder RESULTS.shards at
# the paths that this machine does. If jobs are killed or run out of time, submit the
# same command again: finished runs are kept.
set -eu
[ $# -ge 3 ] || { echo "usage: $0 PLAN RESULTS SHARDS [SBATCH-OPTION...]" >&2; exit 2; }

# Slurm hands the environment to the jobs, which spares quoting the paths twice.
export PLAN="$1" RESULTS="$2" SHARDS="$3"
shift 3
mkdir -p "$RESULTS.shards"

array=$(sbatch --parsable --job-name quorate --array "1-$SHARDS" --output "$RESULTS.shards/%a.log" "$@" <<'JOB'
#!/bin/sh
exec quorate batch "$PLAN" --shard "$SLURM_ARRAY_TASK_ID/$SHARDS" --jobs "${SLURM_CPUS_PER_TASK:-1}" \
  --out "$RESULTS.shards/$SLURM_ARRAY_TASK_ID.jsonl"
JOB
)

# The merge runs even if a shard fails: its log then names the runs that are missing.
sbatch --job-name quorate-merge --dependency "afterany:${array%%;*}" --output "$RESULTS.shards/merge.log" "$@" <<'JOB'
#!/bin/sh
exec quorate batch merge "$PLAN" "$RESULTS.shards"/*.jsonl --out "$RESULTS"
JOB
