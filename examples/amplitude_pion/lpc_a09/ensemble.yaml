# examples/amplitude_pion.yaml says where to get a09.npz.
label: Pion amplitude, a = 0.0882 fm
files: [a09.npz]
resampling: bootstrap
lattice: {spacing_fm: 0.0882, sites: 64}
hadron: pion
amplitude: {phase: -1}
matching: {alpha_s: 0.332}
