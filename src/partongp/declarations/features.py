"""What can be done with a kind of data. A kind has every feature that it does not decline."""

from enum import Enum

# Why a result that holds in a window of x has no moments and cannot be evolved.
ONLY_IN_A_WINDOW = "f is known only inside the window of x in which the expansion in 1 / P holds"
NOT_AT_FIXED_Z = "slices are the paper's fits of Ioffe times at one z or one p"
NOT_A_RATIO = "the double ratio gives the ratio scheme of Ioffe times, which these data are not in"


class Feature(Enum):
    """The value of each is its row in the manual's table of kinds."""

    VALUES = "`at`, `table` and `sample`"
    BY_SAMPLE = "`by_sample`"
    ARITHMETIC = "arithmetic"
    CHI_SQUARED = "chi-squared by data set"
    BUDGET = "error budget"
    PLOT = "`plot`, also with `ax=`"
    STORAGE = "`save` and `load`"
    EXPORT = "`export`"
    COVERAGE = "coverage on your kinematics"
    CUTS = "`columns`, `select` and `cuts`"
    CHARGE = "a `charge`"
    SOFT_SEA = "`sea: soft`"
    MOMENTS = "`moments`"
    EVOLUTION = "`evolve`"
    LHAPDF = "an LHAPDF set"
    ENSEMBLES = "several ensembles in one fit"
    COMBINATION = "joining other kinds of data"
    SLICES = "slices"
    REDUCTION = "`reduce`"
