"""Methods that were saved on the page, to be used there again or downloaded."""

import re

import msgspec
from msgspec.structs import replace

from daemon.store.database import Database
from processing.errors import SettingsError
from processing.model.method import Method, method_from_json

NAME = re.compile(r"\w[\w .,+()-]{0,59}")  # it becomes the name of a file


def save_method(database: Database, name: str, method: Method, overwrite: bool) -> bool:
    """Keep a method under a name. Returns False if another has it and is not to be overwritten."""
    if not NAME.fullmatch(name):
        raise SettingsError("a method's name has up to 60 letters, digits, spaces and . , + - ( )")
    named = replace(method, name=name)
    with database.transaction():
        if not overwrite and saved_method(database, name) not in (None, named):
            return False
        text = msgspec.json.encode(named).decode()
        database.rows("REPLACE INTO saved_methods VALUES (?, ?)", name, text)
    return True


def saved_method(database: Database, name: str) -> Method | None:
    """The method that was saved under this name, or None."""
    text = database.value("SELECT json FROM saved_methods WHERE name = ?", name)
    return method_from_json(text) if text else None


def saved_method_names(database: Database) -> list[str]:
    """The names of all saved methods, sorted."""
    return [name for (name,) in database.rows("SELECT name FROM saved_methods ORDER BY 1")]
