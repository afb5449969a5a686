"""Which settings serve a command or a function that concerns the daemon."""

from pathlib import Path


def settings_file(named: Path | None, instead: object = None) -> Path | None:
    """The file that was named. Else the one that `setup` wrote, if there is one.

    That is not used where the user has given something `instead`: folders, files or another daemon.
    """
    from daemon.settings.config import default_settings_file

    if named or instead:
        return named
    return file if (file := default_settings_file()).is_file() else None
