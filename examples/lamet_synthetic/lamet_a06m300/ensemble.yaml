label: Synthetic, a = 0.06 fm, 300 MeV
origin: synthetic
files: [points.csv]
lattice: {spacing_fm: 0.06, sites: 64, pion_mass_mev: 300}
hadron: nucleon
normalization: 1
lamet: {switch_fm: 0.2}
