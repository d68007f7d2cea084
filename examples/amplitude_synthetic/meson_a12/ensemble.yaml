label: Synthetic meson, a = 0.12 fm
origin: synthetic
files: [points.csv]
lattice: {spacing_fm: 0.12, sites: 48}
hadron: kaon
amplitude: {phase: -1}
