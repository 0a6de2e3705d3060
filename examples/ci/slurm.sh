#!/usr/bin/env bash
# Runs the tests as a Slurm array, from a checkout that the nodes share, and exits with the verdict.
# usage: slurm.sh SHARDS [PLANNING OPTION...]
set -euo pipefail
shards=$1
shift

# With PostgreSQL, the tasks share one cycle, named after the array, and nothing needs caching.
if [[ "${WINNOW_STORE:-}" == postgres* ]]; then
  exec sbatch --wait --array="1-$shards" --wrap "winnow run --shard auto --cycle slurm-\$SLURM_ARRAY_JOB_ID ${*@Q}"
fi

# SQLite must not be opened over a network file system, so the history is worked on in a local copy.
# Submit one run at a time, or the later one's copy replaces the other's.
local_disk=$(mktemp -d)
trap 'rm -rf "$local_disk"' EXIT
export WINNOW_STORE="$local_disk/history.db"
mkdir -p .winnow
[ ! -f .winnow/history.db ] || cp .winnow/history.db "$WINNOW_STORE"

rm -rf winnow-results
winnow plan --shards "$shards" --out plan.json "$@"
tests=0
sbatch --wait --array="1-$shards" <<'TASK' || tests=$?
#!/usr/bin/env bash
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
winnow run --plan plan.json --shard auto --store "$scratch/history.db"
TASK

complete=0
winnow record --plan plan.json || complete=$?
cp "$WINNOW_STORE" .winnow/history.new
mv .winnow/history.new .winnow/history.db
exit $((complete > 0 ? complete : tests))
