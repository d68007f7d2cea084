# SYNTHETIC: make.py draws points.csv from the valence u - d of Goloskokov and Kroll, matched at one
# loop, with independent noise.
format_version: 1
label: Goloskokov-Kroll model
origin: synthetic
files: [points.csv]
hadron: nucleon
flavour: u - d
normalization: 1
gpd: {amplitude: H}
matching: {operator: unpolarized_nonsinglet}
