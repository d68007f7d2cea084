# The pion's distribution amplitude, from the data of the Lattice Parton Collaboration (arXiv:2201.09173).
# They are at https://github.com/LPC-SJTU/lamet_da_self_renorm, commit 97bf6da9 (no licence stated).
# docs/amplitudes.md says how to turn them into the three files that examples/amplitude_pion needs.
# Then: ./run results/combined/amplitude_pion/figures --configfile examples/amplitude_pion.yaml
data_folders: [examples/amplitude_pion]
combinations:
  amplitude_pion: {label: "Pion amplitude, LPC", pattern: "lpc_a*", alpha_s: 0.332}
