#!/usr/bin/env bash
#SBATCH --time=00:30:00
#SBATCH --signal=B:USR1@60
# One task of the array: evaluates its line of the batch, and tells the result.
set -uo pipefail

IFS=$'\t' read -r id attempt throat angle < <(sed -n "${SLURM_ARRAY_TASK_ID}p" "$1")

simulate() { # stands for the solver
  LC_ALL=C awk -v t="$1" -v a="$2" 'BEGIN { printf "%.17g\n", (t - 1.4)^2 + (a - 15)^2 / 100 - 1 }'
}

# Being cancelled is no fault of the point, but running out of time is.
trap 'evotell release nozzle "$id"; exit 143' TERM
trap 'reason="the time limit"' USR1
simulate "$throat" "$angle" >"$id.out" &
if wait $!; then
  result=("$(cat "$id.out")")
else
  result=(--failed "${reason-exit status $?}")
  sleep 1 # a cancellation may reach the solver first
fi
trap - TERM
# While the service is down (status 5), the result is worth waiting with.
until evotell tell nozzle "$id" --attempt "$attempt" "${result[@]}"; do
  (($? == 5)) || exit 1
  sleep 30
done
rm "$id.out"
