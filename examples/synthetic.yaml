# SYNTHETIC, with no download: ./run --configfile examples/synthetic.yaml
data_folders: [examples/synthetic]
combinations:
  synthetic: {label: Six synthetic ensembles, pattern: "a*"}
