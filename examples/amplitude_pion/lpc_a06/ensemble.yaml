# examples/amplitude_pion.yaml says where to get a06.npz.
label: Pion amplitude, a = 0.0574 fm
files: [a06.npz]
resampling: bootstrap
lattice: {spacing_fm: 0.0574, sites: 96}
hadron: pion
amplitude: {phase: -1}
matching: {alpha_s: 0.332}
