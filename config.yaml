# The settings of the workflow. A key that is left out takes the value shown here.
# docs/configuration.md has more on each; an ensemble.yaml can override the two sections of fits.
format_version: 1

seed: 0 # every random draw derives its own seed from this one and from names
data_folders: [data] # each folder in these that has an ensemble.yaml is an ensemble
reproduce_paper: true # false leaves it out of the default target and of the report

# The method of your ensembles. We advise hierarchical; null means that of `reconstruction`.
ensemble_method: null

# The Gaussian process, for the paper and for every ensemble. These are the paper's settings.
reconstruction:
  method: paper # or hierarchical, evidence, calibrated: see docs/choosing-a-method.md
  prior_sign: 1 # -1 for a negative distribution; hierarchical needs none
  kernel: log_gaussian # or log_matern
  correlation_length: 0.6931471805599453 # in ln x; this is ln 2
  # sigma makes the widest band beyond the anchor max(error_factor dM, signal_factor |M|).
  error_factor: 1.3
  signal_factor: 0.3
  anchor: -1 # the last point; -2 is the one before it
  sigma: null # a number here replaces the prescription
  x_min: 1.0e-6 # the first node; the kernel has no value at x = 0
  x_max: 1.0
  grid_points: 100
  grid_spacing: linear # or log
  eigenvalue_floor: 1.0e-13 # eigenvalues of the data's covariance are raised to this, times M(0)^2
  shrinkage: 0.0 # weakens the data's correlations by this share; 0.5 for too few samples
  model_error: 0.0 # an independent error of each point, in units of M(0)
  kernel_floor: 1.0e-13 # modes of the kernel below this are dropped
  chi2_floor: 1.0e-6 # as eigenvalue_floor, only for the chi-squared that the paper quotes
  vanish_at_one: false # impose f(1) = 0
  values: [] # known values, each {x: 0.5, value: 0.6, error: 0.1}
  moments: [] # known Mellin moments, each {n: 1, value: 0.2, error: 0.01, part: im}

# The fit of N x^alpha (1-x)^beta.
ansatz:
  replicas: 1000
  floor_re: 1.0e-7 # eigenvalue floor for the real part
  floor_im: 1.0e-13 # for the imaginary part; it acts only on a singular covariance
  alpha_max: 50 # replicas that end at a bound are kept, and reported
  beta_max: 200

paper:
  ensemble: a094m358 # an imaginary part that it lacks comes from the synthetic ensemble
  separations: [3, 6, 9] # z / a of Figures 6 to 8 and 10 to 12
  alternative_anchor: -2 # Figure 9
  quasi_x_max: 2.0 # Figure 13
  quasi_pdfs: # the paper gives only rough ranges in nu; these z_max match them
    - {p: 3, z_max: 10}
    - {p: 4, z_max: 11}
    - {p: 5, z_max: 9}
    - {p: 6, z_max: 8}

  closure:
    population: # samples of x^alpha (1-x)^beta, normalised, with normal exponents
      samples: 1000
      alpha_mean: -0.2
      alpha_std: 0.1
      beta_mean: 2.5
      beta_std: 0.5
    # Even steps from 0 to nu_max. The paper gives no number; 11 is chosen because it matches
    # its Table II at nu_max = 25.
    nu_points: 11
    cases:
      - {nu_max: 4, eigenvalue_floor: 1.0e-13}
      - {nu_max: 10, eigenvalue_floor: 1.0e-12}
      - {nu_max: 25, eigenvalue_floor: 1.0e-11}
    width_ratio: 1.5 # Table II: the largest x at which posterior / input exceeds this,
    x_limit: 0.6 # below this x (near 1 the input's own width vanishes)

  robustness: # the claims are redone under these; the figures are not
    low_momenta: 3 # p up to this is one group, the rest another
    correlations: # assumed; data/a094m358/README.md has the hint that they bracket
      weak: {within: 0.2, between: 0.0, across_z: 0.5}
      hinted: {within: 0.4, between: 0.0, across_z: 0.8}
      strong: {within: 0.7, between: 0.3, across_z: 0.95}
    redraws: 20 # of the points, within their reading error

  synthetic: # stands in for the imaginary parts that are not public
    samples: 349 # jackknife
    spacing_fm: 0.094
    sites: 32
    z_max: 12
    p_max: 6
    alpha: -0.2 # q - qbar is x^alpha (1-x)^beta, normalised
    beta: 3.0
    sea: 0.1 # q + qbar has sea x^-0.5 (1-x)^7 on top
    # The errors are error exp(error_growth_z z + error_growth_p p), fitted to stat_error of a094m358.
    error: 2.3e-4
    error_growth_z: 0.37
    error_growth_p: 0.49
    correlation_z: 0.9 # between neighbouring z and p; assumed, since the real ones are not public
    correlation_p: 0.4

studies:
  coverage_sets: 1000 # noisy data sets for each family of truths and each slice
  ansatz_sets: 50 # of those, how many also get the ansatz (0 for none)
  ansatz_replicas: 24 # replicas of each of these
  closure_seeds: 8 # seeds tried for Table II
  brief: false # true studies only the coverage of the method in use, and draws one overview

# Ensembles that are fitted together, at a = 0 and the physical pion mass: see docs/combining.md.
# For example, nucleon: {pattern: "nucleon_*", z_max_fm: 0.5}
combinations: {}

hierarchical_beside_paper: true # an ensemble's figures of `paper` fits show that band too
export_replicas: 100 # drawn from each posterior for its export
export_truncation: false # true puts the error of truncation into the members of an LHAPDF set

figures: # of ensembles and combinations
  times_x: false # draw x f(x)
  title: true
  footer: true # without it, synthetic and digitised data still keep their mark
