# Nucleon gluon pseudo Ioffe-time distribution, as used by Chowdhury et al., Phys. Rev. D 111, 074509.
# Download p_1_unpol_norm.txt to p_6_unpol_norm.txt into this folder from
# https://github.com/xperthut/Particle_Physics, commit 7f190c33, Unpolarized/Data/ (Apache-2.0).
format_version: 1
label: Gluon in the nucleon, x g(x)
format: matrix
files: ["p_{p}_unpol_norm.txt"]
# The files do not state the spacing, so none is given here.
lattice: {sites: 32}
# Nor do they state the kind of samples; their spread is that of a jackknife.
resampling: jackknife
# No normalization: M(0) is the gluon's momentum fraction.
