"""The states of a watched folder."""

from typing import Literal, get_args

FolderState = Literal["starting", "watching", "empty", "missing", "hung"]
FOLDER_STATES: tuple[FolderState, ...] = get_args(FolderState)
