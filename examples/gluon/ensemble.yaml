# The nucleon's reduced gluon pseudo Ioffe-time distribution: published.csv is Table V of Khan et al.
# (HadStruc), arXiv:2107.08960, which gives no correlations. It needs no download.
format_version: 1
label: Gluon in the nucleon, Khan et al.
files: [published.csv]
lattice: {spacing_fm: 0.094, sites: 32, pion_mass_mev: 358}
hadron: nucleon
normalization: 1

# The data give x g(x) / <x>_g. The charge is <x>_g at 2 GeV from ETMC, arXiv:2003.08486.
matching:
  operator: gluon
  z_max: 6
  charge: 0.427
  charge_error: 0.092
  reconstruction: {method: hierarchical}
