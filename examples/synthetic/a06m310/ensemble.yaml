label: Synthetic, a = 0.06 fm, 310 MeV
origin: synthetic
files: [points.csv]
lattice: {spacing_fm: 0.06, sites: 64, pion_mass_mev: 310}
hadron: nucleon
operator: unpolarized_nonsinglet
normalization: 1
slices: [{z: 4}]
