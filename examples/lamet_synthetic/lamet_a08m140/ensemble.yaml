label: Synthetic, a = 0.08 fm, 140 MeV
origin: synthetic
files: [points.csv]
lattice: {spacing_fm: 0.08, sites: 64, pion_mass_mev: 140}
hadron: nucleon
normalization: 1
lamet: {switch_fm: 0.2}
