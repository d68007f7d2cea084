"""Seeds that depend on names, so that new work moves no existing number."""

import hashlib


def derive_seed(seed: int, *names: str) -> int:
    """A 63-bit seed from the configured one and the names of an ensemble, a slice and a use."""
    text = "\0".join([str(seed), *names])
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "big") >> 1
