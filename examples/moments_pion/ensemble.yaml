# Ratios <x^n> / <x> from the gradient flow: Table II of Francis et al., arXiv:2509.02472v1, at a
# pion mass of 411 MeV. They have no published correlations.
format_version: 1
label: "Pion valence, from ratios of moments"
files: [published.csv]
select: {hadron: pion, quantity: ratio}
observable: {ratio_to: 1}
hadron: pion
flavour: u
normalization: 1
matching: {no_sea: true}
