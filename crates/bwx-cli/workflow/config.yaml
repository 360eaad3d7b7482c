# The defaults. Override them with --config KEY=VALUE or --configfile FILE.

# Sequence files, in the order in which their strings are numbered.
inputs: []
# The index. Intermediate files and logs go into the folder OUTPUT.work.
output: index.bwx
# The program: a name on PATH, or a path that every node can reach.
bwx: bwx
# Added to each `bwx build`, such as "--both-strands --names". Name --alphabet here if the files
# might be taken for different ones.
build_options: ""
# Whether to store each DNA record on the strand that agrees with the others. The choice needs all the
# records, so one job, with build_mem_mb, then builds the whole index.
orient: false
# Indexes that one merge joins.
fan_in: 4
# Threads of each job.
threads: 8
# Memory of each build job; bwx plans with nine tenths of it.
build_mem_mb: 8000
# Memory of merge, optimize and verify, for each symbol that they hold. Enough for DNA reads; proteins
# and bytes need more.
bytes_per_symbol: 2
