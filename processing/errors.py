"""The kinds of error that tofwatch raises on purpose."""


class TofwatchError(Exception):
    """A problem with the user's input. The message names the cause and, if any, the way out."""


class SettingsError(TofwatchError):
    """A setting, method or option is wrong."""


class UnreadableError(TofwatchError):
    """An acquisition cannot be turned into a spectrum."""


class IncompleteError(UnreadableError):
    """An acquisition was cut short, or is still being written."""


class ServiceError(TofwatchError):
    """The daemon cannot start or be reached: its state, a port or a key is unusable."""
