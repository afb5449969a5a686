"""The search for the best instrument settings."""

from processing.workflows.settings_search.search import SettingsSearch

__all__ = ["SettingsSearch"]
