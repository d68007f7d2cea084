# SYNTHETIC, with no download: ./run --configfile examples/amplitude_synthetic.yaml
data_folders: [examples/amplitude_synthetic]
combinations:
  amplitude_synthetic: {label: A synthetic meson on three lattices, pattern: "meson_a*"}
