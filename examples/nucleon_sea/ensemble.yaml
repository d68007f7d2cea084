# The paper's ensemble, with quarks and antiquarks in one fit. data/a094m358/README.md gives the
# origin and the limits of these points.
format_version: 1
label: Nucleon, a = 0.094 fm, with a soft sea
origin: digitised
files: [../../data/a094m358/points.csv]
lattice: {spacing_fm: 0.094, sites: 32, pion_mass_mev: 358}
hadron: nucleon
flavour: u - d
normalization: 1
slices: []
matching:
  operator: unpolarized_nonsinglet
  z_max: 6
  higher_twist: 0.01
  discretisation: 0.02
  sea: soft
