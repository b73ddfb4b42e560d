# snakemake --profile profiles/slurm
# Each rule states its own threads, memory and run time.
executor: slurm
jobs: 50
latency-wait: 60
# Works without an accounting database. On a busy cluster, sacct is kinder to the scheduler.
slurm-status-command: squeue
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
