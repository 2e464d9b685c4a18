"""Live sound, from a microphone or a network stream.

The process that tries a missing microphone imports this package, so it imports nothing heavy itself.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from icemon.audio.live.source import AudioSource
    from icemon.config.audio import AudioSettings


def live_source(settings: "AudioSettings") -> "AudioSource":
    """Return the network stream or microphone that the settings name. Nothing opens until `listen`."""
    if settings.url and settings.address:
        from icemon.audio.live.network_stream import NetworkStream

        return NetworkStream(
            settings.url,
            address=settings.address,
            channel=settings.channel,
            certificate_sha256=settings.certificate_sha256,
        )

    from icemon.audio.live.microphone import Microphone

    return Microphone(
        device=settings.device, channel=settings.channel, sample_rate_hz=settings.sample_rate_hz
    )
