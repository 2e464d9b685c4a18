"""Moved to `icemon.audio.live.recent`."""

from icemon.audio.live.recent import *  # noqa: F403
