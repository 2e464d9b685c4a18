"""Moved to `icemon.audio.live.playback`."""

from icemon.audio.live.playback import *  # noqa: F403
