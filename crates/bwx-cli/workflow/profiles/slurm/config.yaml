# Add your site's slurm_account and slurm_partition under default-resources.
executor: slurm
jobs: 100
# A job that is tried again asks for twice, then three times the memory and time.
retries: 2
keep-going: true
rerun-incomplete: true
latency-wait: 60
default-resources:
  runtime: 720 * attempt
