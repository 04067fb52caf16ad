#!/bin/sh
# Runs Kamailio in the foreground, with empty presence tables in a scratch folder. Arguments go to Kamailio.
set -eu
config=$(cd "$(dirname "$0")" && pwd)/kamailio.cfg
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap exit INT TERM
cp -r /usr/share/kamailio/dbtext/kamailio "$scratch/tables"
PATH=$PATH:/usr/sbin kamailio -f "$config" -DD -E -m 128 -Y "$scratch" -A "TABLES=\"text://$scratch/tables\"" "$@"
