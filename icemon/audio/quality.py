"""Moved to `icemon.audio.live.quality`."""

from icemon.audio.live.quality import *  # noqa: F403
