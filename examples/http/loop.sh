#!/usr/bin/env bash
# Ask and tell with curl and jq. EVOTELL_URL is the service's HTTP port.
set -euo pipefail
api=${EVOTELL_URL:-http://localhost:8080}/api/v1/studies
post() { # the key makes it safe to repeat a request while the service restarts
  key=$(od -An -N12 -tx1 /dev/urandom)
  for _ in {1..300}; do
    reply=$(curl -s -w '%{http_code}' -H "Authorization: Bearer ${EVOTELL_TOKEN-}" \
      -H "Idempotency-Key: $key" -d "$2" "$api$1") || reply=503
    case $reply in *200) echo "${reply%200}"; return ;; *50[234]) sleep 1 ;; *) break ;; esac
  done
  echo "$reply" >&2; return 1
}
_=$(post "" '{"name": "shell", "budget": 30, "parameters": {"x": [-5, 5], "y": [-5, 5]}}')
while asked=$(post /shell/ask '{}') || exit; [[ $(jq -r .status <<<"$asked") != finished ]]; do
  # Your solver goes here, in place of this sum of squares.
  results=$(jq '[.trials[] | {id, value: (pow(.params.x - 1; 2) + pow(.params.y + 2; 2))}]' <<<"$asked")
  _=$(post /shell/tell "$results")
done
curl -s -H "Authorization: Bearer ${EVOTELL_TOKEN-}" "$api/shell" | jq -r '"best value \(.best.value)"'
