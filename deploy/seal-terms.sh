#!/bin/sh
# Seals one shard of the terms in terms.csv, and hands the seals to the server.
#     export LOSHU_ADMIN_TOKEN=...
#     seq 1000 | parallel sh seal-terms.sh https://loshu.example.org order-8-terms 8 1000 {}
#     sbatch --array=1-1000 seal-terms.sh https://loshu.example.org order-8-terms 8 1000
# The arguments are the server, the campaign, its order, the number of shards and this shard, which
# Slurm supplies. Run any shard again to go on after a stop, or with a newer terms.csv.
#SBATCH --job-name=loshu-seal-terms
#SBATCH --output=term-seals-%a.log
#SBATCH --open-mode=append
#SBATCH --requeue
set -eu

server=${1:?give the address of the server}
campaign=${2:?give the campaign}
order=${3:?give the order}
shards=${4:?give the number of shards}
shard=${5:-${SLURM_ARRAY_TASK_ID:?give the shard, or submit this with --array}}
: "${LOSHU_ADMIN_TOKEN:?export the token of the admin}"
seals=term-seals-$shard.csv

# A broken seal makes this fail, and is just what the server needs to hear of.
status=0
loshu seal --order "$order" --terms-file terms.csv --shard "$shard/$shards" \
    --threads "${SLURM_CPUS_PER_TASK:-1}" --out "$seals" || status=$?

if [ -e "$seals" ] && [ "$(wc -l <"$seals")" -gt 1 ]; then
    # The token goes through a pipe, since other users of a cluster can read command lines.
    printf 'Authorization: Bearer %s\n' "$LOSHU_ADMIN_TOKEN" |
        curl --silent --show-error --fail-with-body --retry 8 --retry-connrefused --header @- \
            --header 'Content-Type: text/csv' --data-binary "@$seals" \
            "${server%/}/api/v1/admin/campaigns/$campaign/term-seals"
    echo
fi
exit $status
