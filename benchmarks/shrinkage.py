"""Coverage with six configurations behind eight points, without and with shrinkage."""

from collections.abc import Iterator

from benchmarks.timing import Row
from tests.trials.shrinkage import few_configurations


def rows() -> Iterator[Row]:
    for method in ("paper", "hierarchical"):
        for shrinkage in (None, 0, 0.1, 0.5, 1):
            coverage, far = few_configurations(shrinkage, method, 1000)
            words = "none, true covariance" if shrinkage is None else str(shrinkage)
            yield {
                "method": method,
                "shrinkage": words,
                "held": f"{coverage:.0%}",
                "beyond 3 bands": f"{far:.1%}",
            }
