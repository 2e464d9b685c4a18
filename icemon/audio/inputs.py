"""Moved to `icemon.audio.live.inputs`."""

from icemon.audio.live.inputs import *  # noqa: F403
