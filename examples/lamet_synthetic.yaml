# SYNTHETIC, with no download: ./run --configfile examples/lamet_synthetic.yaml
data_folders: [examples/lamet_synthetic]
combinations:
  lamet_synthetic: {label: LaMET on three synthetic lattices, pattern: "lamet_a*"}
