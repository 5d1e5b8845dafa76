#!/usr/bin/env bash
#SBATCH --job-name=aprelax
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=USR1@120
# Runs aprelax, and queues itself again until the computation is done:
#   sbatch -n 512 -t 24:00:00 run/job.slurm -problem broadwell_smooth -study_levels 20 \
#     -study_output orders.csv -checkpoint study.h5
# APRELAX names the program, and APRELAX_LAUNCHER replaces srun.
set -uo pipefail
read -ra launcher <<<"${APRELAX_LAUNCHER:-srun}"

# Without a time limit, or if Slurm does not answer, the signal above still stops the job in time.
limit=()
left=$(squeue --noheader --jobs "$SLURM_JOB_ID" --format %L)
[[ $left == *:* ]] && limit=(-wall_time "$left")

"${launcher[@]}" "${APRELAX:-build/aprelax}" "${limit[@]}" "$@" -resume
status=$?
((status == 75)) || exit "$status"
scontrol requeue "$SLURM_JOB_ID" && exit 0
echo "job.slurm: could not queue the job again; submit the same command to go on" >&2
exit 75
