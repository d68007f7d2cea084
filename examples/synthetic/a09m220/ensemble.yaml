label: Synthetic, a = 0.09 fm, 220 MeV
origin: synthetic
files: [points.csv]
lattice: {spacing_fm: 0.09, sites: 48, pion_mass_mev: 220}
hadron: nucleon
operator: unpolarized_nonsinglet
normalization: 1
slices: [{z: 4}]
