# Pion reduced pseudo Ioffe-time distribution of arXiv:1909.08517, on 24 sites.
# Download 1002.xlsx and 2002.xlsx into this folder from
# https://github.com/QCDHUB/database, commit 0030d929, pITD-pion/expdata/ (no licence stated).
# The workbooks state the spacing, the size and the pion mass.
format_version: 1
label: Pion, a = 0.127 fm, 24 sites
files: [1002.xlsx, 2002.xlsx]
hadron: pion
operator: unpolarized_nonsinglet
normalization: 1
