"""Moved to `icemon.audio.files`."""

from icemon.audio.files import *  # noqa: F403
