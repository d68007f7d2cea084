# README.md beside this file gives the origin and the limits of these points.
format_version: 1
label: Nucleon, a = 0.094 fm
origin: digitised
format: table
files: [points.csv]
lattice: {spacing_fm: 0.094, sites: 32, pion_mass_mev: 358}
hadron: nucleon
flavour: u - d
normalization: 1

# The paper gives only rough ranges in nu; these z_max match them.
quasi_pdfs:
  - {p: 3, part: re, z_max: 10}
  - {p: 4, part: re, z_max: 11}
  - {p: 5, part: re, z_max: 9}
  - {p: 6, part: re, z_max: 8}

matching:
  operator: unpolarized_nonsinglet
  z_max: 6
  mu: 2.0
  alpha_s: 0.3
  higher_twist: 0.01
  discretisation: 0.02
  reconstruction: {method: hierarchical}
