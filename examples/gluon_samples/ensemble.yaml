# The samples behind ../gluon, as used by Chowdhury et al., Phys. Rev. D 111, 074509.
# Download p_1_unpol_norm.txt to p_6_unpol_norm.txt into this folder from
# https://github.com/xperthut/Particle_Physics, commit 7f190c33, Unpolarized/Data/ (Apache-2.0).
format_version: 1
label: Gluon in the nucleon, from samples
format: matrix
rows: samples
part: re
files: ["p_{p}_unpol_norm.txt"]
lattice: {spacing_fm: 0.094, sites: 32, pion_mass_mev: 358}
hadron: nucleon
# The files do not state the kind of samples; their spread is that of a jackknife.
resampling: jackknife

# The samples are the reduced distribution times 0.4247, which stands for <x>_g. The files give no
# error for that factor, so the band has none for it.
matching:
  operator: gluon
  z_max: 6
  normalization: 0.4247
  charge: 0.4247
  reconstruction: {method: hierarchical}
