#!/usr/bin/env bash
#SBATCH --job-name=aprelax
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=USR1@120
# Runs aprelax, and queues itself again until the computation is done:
#   sbatch -n 512 -t 24:00:00 run/job.slurm -problem broadwell_smooth -study_levels 20 \
#     -study_output orders.csv -checkpoint study.h5
# APRELAX names the program, and APRELAX_LAUNCHER replaces srun. In a job array, %a in an option
# stands for the task's number.
set -uo pipefail
read -ra launcher <<<"${APRELAX_LAUNCHER:-srun}"

# One task of an array has the whole array's number as its SLURM_JOB_ID.
job=$SLURM_JOB_ID
if [[ ${SLURM_ARRAY_JOB_ID:-} ]]; then
  job=${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID
  set -- "${@//%a/$SLURM_ARRAY_TASK_ID}"
fi

# Without a time limit, or if Slurm does not answer, the signal above still stops the job in time.
limit=()
left=$(squeue --noheader --jobs "$job" --format %L)
[[ $left =~ ^[0-9:.-]+$ && $left == *[1-9]* ]] && limit=(-wall_time "$left")

"${launcher[@]}" "${APRELAX:-build/aprelax}" "${limit[@]}" "$@" -resume
status=$?
((status == 75)) || exit "$status"
scontrol requeue "$job" && exit 0
echo "job.slurm: could not queue the job again; submit the same command to go on" >&2
exit 75
