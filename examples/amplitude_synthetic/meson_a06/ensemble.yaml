label: Synthetic meson, a = 0.06 fm
origin: synthetic
files: [points.csv]
lattice: {spacing_fm: 0.06, sites: 96}
hadron: kaon
amplitude: {phase: -1}
