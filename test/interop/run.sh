#!/usr/bin/env bash
# Runs the interop tests in a network namespace that has only loopback. Arguments go to Vitest.
set -euo pipefail
cd "$(dirname "$0")/../.."

# Debian keeps kamailio and ip where a user's PATH does not look.
export PATH="$PATH:/usr/sbin:/sbin"

isolate=(unshare --net)
if ((EUID != 0)); then isolate+=(--map-root-user); fi

exec "${isolate[@]}" bash -c 'ip link set lo up && exec "$@"' interop \
  node_modules/.bin/vitest run --config test/interop/vitest.config.ts "$@"
