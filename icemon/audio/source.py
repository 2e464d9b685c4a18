"""Moved to `icemon.audio.live.source`."""

from icemon.audio.live.source import *  # noqa: F403
