"""The result for an input that could not be analysed, which is a result too."""

import hashlib
from pathlib import PurePosixPath

from processing.errors import IncompleteError
from processing.formats.acquisition import is_bruker_data
from processing.formats.names import describe_path
from processing.model.method import Method
from processing.model.result import Finding, Qc, Result, Source, SpectrumSummary
from processing.model.version import VERSION


def source_of(path: str, data: bytes | None = None) -> Source:
    """What can be said of a file without parsing it. The hash is the one `sha256sum` gives."""
    location = PurePosixPath(path)
    sha256 = None if data is None else hashlib.sha256(data).hexdigest()
    known, name = describe_path(location), "bruker" if is_bruker_data(location.name) else None
    return Source(path=path, format=name, sha256=sha256, sample=known.sample, spot=known.spot)


def failure_result(
    source: Source, method: Method, cause: Exception, spectrum: SpectrumSummary | None = None
) -> Result:
    """A result with the verdict `error`, whose one finding names the file and the cause."""
    reason = cause.strerror if isinstance(cause, OSError) and cause.strerror else str(cause)
    finding = Finding(
        check="incomplete" if isinstance(cause, IncompleteError) else "unreadable",
        level="error",
        message=f"{source.path or 'The spectrum'}: {reason}",
    )
    return Result(
        version=VERSION,
        source=source,
        method=method.reference,
        spectrum=spectrum,
        qc=Qc("error", (finding,)),
    )
