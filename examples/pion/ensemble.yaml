# Pion reduced pseudo Ioffe-time distribution of arXiv:1909.08517.
# Download 1001.xlsx and 2001.xlsx into this folder from
# https://github.com/QCDHUB/database, commit 0030d929, pITD-pion/expdata/ (no licence stated).
format_version: 1
label: Pion, a = 0.127 fm
format: jam
files:
  - {path: 1001.xlsx, part: re}
  - {path: 2001.xlsx, part: im}
lattice: {spacing_fm: 0.127, sites: 32}
hadron: pion
normalization: 1

matching:
  operator: unpolarized_nonsinglet
  z_max: 6
  higher_twist: 0.01
  discretisation: 0.1
  reconstruction: {method: hierarchical}
