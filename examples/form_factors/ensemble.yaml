# The nucleon's u - d form factors of H at 2 GeV, from a heavy pion and with no correlations.
# Put lhpc.csv into this folder, with the columns n, t, mean and error: the rows for H and the
# non-singlet in GUMPDATA/Others/GFFdata_LHPC.csv of https://github.com/yuxunguo/GUMP-Global-GPDs,
# commit 5eb34555 (no licence stated). That they are LHPC's is from the file's name.
format_version: 1
label: Nucleon form factors, LHPC
files: [lhpc.csv]
hadron: nucleon
flavour: u - d
gpd: {amplitude: H}
matching: {no_sea: true}
