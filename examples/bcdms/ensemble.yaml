# F2 of the proton and the deuteron from BCDMS (Phys. Lett. B223, 485 and B237, 592), with no nuclear
# correction. Put pairs.csv into this folder: the rows of the `legacy` tables of the package
# nnpdf-data 4.1.5 (GPL) in which both targets share x, Q2 and the beam's energy, with the columns
# of docs/structure-functions.md. jam22_umd_plus.csv is x, f and error of JAM22's u+ - d+ at 2 GeV.
format_version: 1
label: "F2p - F2n from BCDMS"
files: [pairs.csv]
hadron: nucleon
flavour: u - d
observable: {w2_min: 12.5, independent: ["energy*"]}
matching:
  alpha_s: 0.118
  alpha_s_scale: 91.1876
  global_fits: [{path: jam22_umd_plus.csv, label: JAM22}]
