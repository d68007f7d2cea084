# ETMC's moments, from arXiv:2010.03495 and 2104.02247, on one ensemble with a pion of 260 MeV.
# They are of q + qbar, and are taken here as those of one valence distribution.
format_version: 1
label: "Strange quark in the kaon, from moments"
files: [../moments_pion/published.csv]
select: {hadron: kaon, quark: s}
hadron: kaon
flavour: s
normalization: 1
matching: {no_sea: true}
