# examples/amplitude_pion.yaml says where to get a12.npz.
label: Pion amplitude, a = 0.1213 fm
files: [a12.npz]
resampling: bootstrap
lattice: {spacing_fm: 0.1213, sites: 48}
hadron: pion
amplitude: {phase: -1}
matching: {alpha_s: 0.332}
