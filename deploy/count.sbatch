#!/bin/sh
# A Slurm job array in which each task counts one shard. The arguments go to `loshu count`:
#     sbatch --array=1-16 count.sbatch --order 7
# To go on after a time limit or a failure, submit the same array again.
#SBATCH --job-name=loshu
#SBATCH --output=shard-%a.log
#SBATCH --requeue

exec loshu count "$@" \
    --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_MAX" \
    --threads "${SLURM_CPUS_PER_TASK:-1}" \
    --csv "shard-$SLURM_ARRAY_TASK_ID.csv"
