# Snakemake's SLURM executor, with the small jobs of an ensemble in one submission.
# Copy this folder and add slurm_account or slurm_partition below if your site needs them.
executor: slurm
jobs: 50
cores: 1 # of each submission, so that the jobs of a group run one after another
latency-wait: 60
default-resources:
  mem_mb: 1000
  runtime: 5 # minutes for each job; a group gets their sum
groups:
  read: ensemble
  reconstruct: ensemble
  ansatz: ensemble
  matching: ensemble
  coverage: ensemble
  own_coverage: ensemble
  overview: ensemble
  sensitivity: ensemble
  tables: ensemble
  figures: ensemble
  study_figures: ensemble
  exports: ensemble
  combine: combination
  combined_figures: combination
  combined_exports: combination
  matching_closure: matching_closure
  matching_closure_figure: matching_closure
  samples: paper
  closure: paper
  synthetic: paper
  paper_fit: paper
  paper_ansatz: paper
  paper_figure: paper
  robustness: paper
  robustness_figure: paper
  paper_tables: paper
  paper_exports: paper
