label: Synthetic, a = 0.09 fm, 360 MeV
origin: synthetic
files: [points.csv]
lattice: {spacing_fm: 0.09, sites: 32, pion_mass_mev: 360}
hadron: nucleon
operator: unpolarized_nonsinglet
normalization: 1
slices: [{z: 4}]
