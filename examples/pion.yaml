# After the three downloads: ./run results/combined/pion/figures --configfile examples/pion.yaml
data_folders: [examples]
combinations:
  pion: {label: "Pion, three ensembles", pattern: "pion*", z_max_fm: 0.52}
