"""Moved to `icemon.audio.files.recording`."""

from icemon.audio.files.recording import *  # noqa: F403
