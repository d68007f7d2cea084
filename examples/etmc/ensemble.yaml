# Nucleon quasi-PDF matrix element at P = 1.38 GeV, labelled ETMC19.
# Download etmc19.dat into this folder from
# https://github.com/QCDHUB/database, commit 0030d929, qpdf/src/ (no licence stated).
format_version: 1
label: Nucleon quasi-PDF, ETMC19
format: table
files: [etmc19.dat]
columns: {z: A, re: B, re_error: C, im: D, im_error: E}
# The file states neither the lattice nor p. These are believed to be right, and give 1.38 GeV.
p: 5
lattice: {spacing_fm: 0.0938, sites: 48}
# The file has Im M < 0 for z > 0.
imaginary_sign: -1
# No normalization: M(0) is one of the measurements.
quasi_pdfs:
  - {p: 5}
