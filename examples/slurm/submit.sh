#!/usr/bin/env bash
# Submits one array job after another until the study is finished. Set EVOTELL_ADDRESS to a service
# that the nodes can reach. With --local, the tasks run here instead, one after another.
set -euo pipefail
cd "$(dirname "$0")"
mode=${1-}

run_array() {
  local size=$(($(wc -l <batch.tsv))) job=
  if [[ $mode == --local ]]; then
    for task in $(seq "$size"); do SLURM_ARRAY_TASK_ID=$task bash task.sh batch.tsv; done
  else
    job=$(sbatch --parsable --wait --array="1-$size" task.sh batch.tsv) || true
  fi
  # What no task has told goes to the next array, such as a trial whose task was cancelled.
  cut -f1 batch.tsv | xargs evotell release nozzle >/dev/null || true
  [[ $job || $mode == --local ]] || { echo "stopping, since sbatch refused the job" >&2; exit 1; }
}

evotell create study.toml
while true; do
  evotell ask nozzle -n 4 --with-attempt >batch.tsv && status=0 || status=$?
  case $status in
    0) run_array ;;
    3 | 5) sleep 30 ;; # no trial is ready, or the service is down
    4) break ;;        # finished
    *) exit "$status" ;;
  esac
done
evotell status nozzle
