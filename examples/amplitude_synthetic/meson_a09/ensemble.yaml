label: Synthetic meson, a = 0.09 fm
origin: synthetic
files: [points.csv]
lattice: {spacing_fm: 0.09, sites: 64}
hadron: kaon
amplitude: {phase: -1}
