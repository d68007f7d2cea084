label: Synthetic, a = 0.1 fm, 220 MeV
origin: synthetic
files: [points.csv]
lattice: {spacing_fm: 0.1, sites: 48, pion_mass_mev: 220}
hadron: nucleon
normalization: 1
lamet: {switch_fm: 0.2}
