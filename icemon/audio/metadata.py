"""Moved to `icemon.audio.files.metadata`."""

from icemon.audio.files.metadata import *  # noqa: F403
