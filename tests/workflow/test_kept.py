"""A step makes again only those of its files whose inputs, settings or code are new."""

import json
import sys

import pytest

from partongp.workflow import kept


@pytest.fixture
def made(tmp_path, monkeypatch):
    """Runs a step that joins a word to each of two files, and returns which it had to make."""
    order = tmp_path / "job.order"
    monkeypatch.setattr(sys, "argv", ["boot.py", str(order), "log", "1"])
    monkeypatch.setattr(kept, "USED_MODULES", set())
    for name in "ab":
        (tmp_path / name).write_text(name)

    def run(code="code", word="word"):
        order.write_text(json.dumps({"values": {"_code": code}}))
        names = []

        def product(name):
            source = tmp_path / name
            target = source.with_suffix(".out")
            target.unlink(missing_ok=True)

            def make():
                names.append(name)
                target.write_text(source.read_text() + word)

            return kept.Product(paths=[target], inputs=[source], settings=word, make=make)

        kept.make_or_reuse([product(name) for name in "ab"])
        for name in "ab":
            assert (tmp_path / f"{name}.out").read_text() == (tmp_path / name).read_text() + word
        return "".join(names)

    return run


def test_only_what_changed_is_made_again(made, tmp_path):
    assert (made(), made()) == ("ab", "")
    (tmp_path / "b").write_text("edited")
    assert made() == "b"
    assert made(word="other") == "ab"
    assert made(word="other", code="edited") == "ab"
    assert len(list((tmp_path / "kept").iterdir())) == 2


def test_nothing_is_kept_that_rests_on_code_outside_the_hash(made):
    kept.USED_MODULES.add("partongp.kinds.lamet")
    assert (made(), made()) == ("ab", "ab")
