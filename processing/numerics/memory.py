"""Keep the C library from returning working memory to the system after every step."""

from functools import cache

import numpy as np

BLOCK_BYTES = 24 << 20


@cache
def reuse_freed_memory() -> None:
    """Allocate and free one large block, so that glibc keeps freed memory for the next array.

    It keeps twice the largest block ever freed (mallopt(3), dynamic mmap threshold). Without this,
    fresh pages for the temporary arrays cost up to a fifth of the time.
    """
    np.empty(BLOCK_BYTES, np.uint8)
