# Pion reduced pseudo Ioffe-time distribution at 280 MeV, from the JAM collaboration's database.
# Download 1100.xlsx into this folder from
# https://github.com/QCDHUB/database, commit 0030d929, pITD-pion/expdata/ (no licence stated).
# The workbooks state the spacing, the size and the pion mass.
format_version: 1
label: Pion, a = 0.094 fm
files: [1100.xlsx]
hadron: pion
operator: unpolarized_nonsinglet
normalization: 1
