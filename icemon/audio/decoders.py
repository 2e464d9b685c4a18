"""Moved to `icemon.audio.files.decoders`."""

from icemon.audio.files.decoders import *  # noqa: F403
