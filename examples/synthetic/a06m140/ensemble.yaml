label: Synthetic, a = 0.06 fm, 140 MeV
origin: synthetic
files: [points.csv]
lattice: {spacing_fm: 0.06, sites: 96, pion_mass_mev: 140}
hadron: nucleon
operator: unpolarized_nonsinglet
normalization: 1
slices: [{z: 4}]
