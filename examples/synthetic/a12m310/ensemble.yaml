label: Synthetic, a = 0.12 fm, 310 MeV
origin: synthetic
files: [points.csv]
lattice: {spacing_fm: 0.12, sites: 32, pion_mass_mev: 310}
hadron: nucleon
operator: unpolarized_nonsinglet
normalization: 1
slices: [{z: 4}]
