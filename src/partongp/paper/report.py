"""What the report shows of the paper."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from partongp.paper.topics import figure_of, topic_of
from partongp.publish.pictures import Pictures
from partongp.storage.tables import read_csv


def paper_section(results: Path, captions: Mapping[str, str], departures: str) -> dict[str, Any]:
    """Each figure with its claims. `departures` says which settings are not the paper's."""
    pictures = Pictures(results)
    claims = read_csv(results / "paper" / "claims.csv")
    figures = [
        {
            "number": number,
            "picture": pictures.one(results / "paper" / "figures" / f"{name}.png", caption),
            "claims": [row for row in claims if figure_of(row["key"], list(captions)) == name],
        }
        for number, (name, caption) in enumerate(captions.items(), 1)
    ]
    differing = {topic_of(row["key"]) for row in claims if row["verdict"] == "differs"}
    in_doubt = {topic_of(row["key"]) for row in claims if row["verdict"] != "reproduced"}
    topics = dict.fromkeys(topic_of(row["key"]) for row in claims)
    return {
        "claims": claims,
        "departures": departures,
        "verdicts": Counter(claim["verdict"].split()[0] for claim in claims),
        "outright": sum(
            (c["verdict"], c["robust"], c["caveat"]) == ("reproduced", "yes", "") for c in claims
        ),
        "reproduced_topics": [topic for topic in topics if topic not in in_doubt],
        "differing_topics": [topic for topic in topics if topic in differing],
        "data": read_csv(results / "paper" / "tables" / "fits.csv"),
        "figures": figures,
        "robustness": pictures.one(
            results / "paper" / "robustness" / "bands.png",
            "How far the bands of Figures 6 to 10 move under assumed correlations and redraws.",
        ),
        "resolution": read_csv(results / "paper" / "tables" / "resolution.csv"),
        "matching_closure": pictures.one(
            results / "studies" / "matching_closure.png",
            "The matched fit on synthetic data, without and with a higher-twist term.",
        ),
    }
