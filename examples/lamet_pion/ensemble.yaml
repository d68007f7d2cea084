# The pion's valence matrix element in the hybrid scheme. A program read points.csv from the vector
# coordinates of Figure 3 of Su et al., arXiv:2209.01236, who renormalise the data of the ANL/BNL group.
format_version: 1
label: Pion valence in LaMET, Su et al.
origin: digitised
files: [points.csv]
lattice: {spacing_fm: 0.04, sites: 64, pion_mass_mev: 300}
hadron: pion
flavour: u
part: re
normalization: 1
cuts: {nu_max: 9.1}
# The figure gives no correlations, so one is assumed.
lamet: {switch_fm: 0.16, correlation_fm: 0.4}
