"""The results that a daemon has stored."""

from contextlib import closing

from daemon.settings.config import Overrides, load_config
from daemon.store import results as stored
from daemon.store.database import Database
from processing.errors import SettingsError
from processing.model.result import VERDICTS, Verdict
from tofwatch._api.messages import speaking_of_keywords
from tofwatch._api.methods import FilePath, optional_path, plain
from tofwatch._api.results import Results
from tofwatch._settings import settings_file
from tofwatch._stored import Selection


def stored_results(
    state: FilePath | None = None,
    *,
    config: FilePath | None = None,
    after: int = 0,
    sample: str | None = None,
    verdict: Verdict | None = None,
    under: FilePath | None = None,
) -> Results:
    """The current results in a daemon's store, oldest first. The daemon may run, and never waits.

    The `state` folder is by default that of the settings file `config`, or else of your own
    daemon. The rest choose: `after` a `seq`, by a pattern such as "peg*", and `under` a folder.
    """
    after = plain(after)
    if not (isinstance(after, int) and 0 <= after < 2**63):
        raise SettingsError("after must be the seq of a result, or 0")
    if verdict not in (None, *VERDICTS):
        raise SettingsError(f"verdict: choose from {', '.join(VERDICTS)}")
    if not isinstance(sample, str | None):
        raise SettingsError("sample must be a name or a pattern, such as 'peg*'")
    folder = optional_path(state, "state")
    changes = Overrides({"state": str(folder)} if folder else {})
    folder = load_config(settings_file(optional_path(config, "config"), folder), changes).state
    chosen = Selection(
        after=after, sample=sample, verdict=verdict, under=optional_path(under, "under")
    )
    with speaking_of_keywords(), closing(Database(folder)) as database:
        return Results(each.result for each in chosen.find(stored.Results(database)))
