"""The service manager and the user of the system that we run on."""

import os
import sys
from pathlib import Path

from daemon.settings.config import Config
from daemon.system.mounts import is_remote
from processing.errors import SettingsError
from tofwatch._autostart.launchd import SYSTEM_JOBS, Launchd
from tofwatch._autostart.steps import Service
from tofwatch._autostart.systemd import NAME, SYSTEM_UNITS, Systemd
from tofwatch._autostart.task_scheduler import TaskScheduler

PRIVILEGE = "in a terminal that is run as administrator" if sys.platform == "win32" else "with sudo"


def service_manager(at_login: bool, examples: Path) -> Systemd | Launchd | TaskScheduler:
    """The one that starts programs at boot, or `at_login`. `examples` holds the systemd units."""
    if sys.platform == "win32":
        return TaskScheduler(at_login)
    if sys.platform == "darwin":
        if at_login:
            return Launchd(Path.home() / "Library/LaunchAgents", f"gui/{os.getuid()}")
        return Launchd(SYSTEM_JOBS, "system")
    own = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config") / "systemd/user"
    example = (examples / "systemd" / NAME).read_text(encoding="utf-8")
    return Systemd(own if at_login else SYSTEM_UNITS, at_login, example)


def act_for_user(at_login: bool) -> str:
    """The user whom the daemon is to run as. Under sudo, `~` becomes that user's home again."""
    if sys.platform == "win32":
        from daemon.system.windows import user_sid

        return user_sid()
    import pwd

    if os.getuid() != 0 or os.environ.get("SUDO_USER", "root") == "root":
        return pwd.getpwuid(os.getuid()).pw_name
    if at_login:
        raise SettingsError("--at-login is for your own account; give it without sudo")
    account = pwd.getpwnam(os.environ["SUDO_USER"])
    os.environ["HOME"] = account.pw_dir
    return account.pw_name


def service_for(settings: Path, config: Config, user: str, at_login: bool) -> Service:
    """The daemon to start. Raises `SettingsError` if it could not reach its folders then."""
    python = Path(sys.executable)
    if sys.platform == "win32":
        windowless = python.with_name("pythonw.exe")
        python = windowless if windowless.exists() else python
        shares = (each.path for each in config.settings.folders if is_remote(each.path))
        if not at_login and (share := next(shares, None)):
            raise SettingsError(
                f"{share} is a network share, which Windows opens only to a user who is logged "
                "in; add --at-login"
            )
    return Service(python, settings.absolute(), config.state, user)
