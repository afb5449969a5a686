"""`tofwatch replicates`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from processing.errors import SettingsError, UnreadableError
from processing.model.text import printable
from tofwatch._cli import options as opt
from tofwatch._cli.selection import from_files
from tofwatch._settings import settings_file


def replicates(
    paths: Annotated[
        list[Path] | None,
        Argument(metavar="[PATH...]", help="Spectra, which are grouped by sample."),
    ] = None,
    sample: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="With paths: take all as this sample. Without: a stored name, or part of one.",
        ),
    ] = None,
    json: opt.Json = False,
    config: opt.ConfigFile = None,
    state: opt.State = None,
    method: opt.MethodFile = None,
) -> None:
    """Mean, RSD and the outlying spot of each sample."""
    import msgspec
    from msgspec.structs import replace

    from daemon.store.database import Database
    from daemon.store.results import Results
    from daemon.store.standards import replicates_of
    from processing.workflows.replicates import summarize_replicates

    loaded = opt.configure(settings_file(config, paths or state), state=state, method=method)
    if paths:
        found = summarize_replicates(
            replace(each, source=replace(each.source, sample=sample)) if sample else each
            for each in from_files(paths, loaded.plan).results()
        )
    elif sample:
        found = replicates_of(Results(Database(loaded.state)), sample)
    else:
        raise SettingsError("name spectra, or a stored sample with --sample")
    if not found:
        raise UnreadableError(
            "none of these spots has a distribution"
            if paths
            else f"no stored spot with a distribution has {sample!r} in its sample name"
        )
    for each in found:
        if json:
            print(msgspec.json.encode(each).decode())
            continue
        print(
            printable(f"{each.sample}: {each.count} spots, {each.basis} basis")
            + (f", {each.left_out} left out" if each.left_out else "")
        )
        for label, figure in (("Mn", each.m_n), ("Mw", each.m_w), ("Mw/Mn", each.dispersity)):
            print(
                f"  {label:<6}{figure.mean:10.5g}"
                + ("" if figure.rsd is None else f"   RSD {figure.rsd:.2%}")
            )
        if each.ion_m_n and len({other.basis for other in found}) > 1:
            print(f"  To compare with the other samples, Mn as ions: {each.ion_m_n.mean:.5g}")
        if each.outlier:
            print(
                printable(
                    f"  Outlier: {each.outlier.spot or each.outlier.path}, "
                    f"with Mn {each.outlier.m_n:.0f}"
                )
            )
