"""One case by its kind and seed: `make_case("blend", 3)` has `mz`, `intensity` and `truth`."""

import zlib

import numpy as np

from testkit.independent.development import DEVELOPMENT
from testkit.independent.fairness import UnfairError

MOST_DRAWS = 500


def kinds(held_out=False):
    """The development kinds, or the held-out ones, by name."""
    if held_out:
        # Imported late, so that work on the development kinds never touches them.
        from testkit.independent.held_out import HELD_OUT

        return {kind.__name__: kind for kind in HELD_OUT}
    return {kind.__name__: kind for kind in DEVELOPMENT}


def make_case(kind, seed):
    """The first fair case that the kind draws from the seed; always the same one."""
    draw = kinds().get(kind) or kinds(held_out=True)[kind]
    rng = np.random.default_rng([zlib.crc32(kind.encode()), seed])
    for _ in range(MOST_DRAWS):
        try:
            return draw(rng)
        except UnfairError as error:
            lacking = error
    raise UnfairError(f"{kind} drew no fair case from seed {seed}; the last lacked {lacking}")
