# snakemake --profile profiles/slurm, or tugcore run --profile slurm
# Each rule states its own threads, memory and run time.
executor: slurm
jobs: 50
latency-wait: 60
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
