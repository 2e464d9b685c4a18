"""The live source that the settings name."""

from icemon.audio.source import AudioSource
from icemon.config.audio import AudioSettings


def live_source(settings: AudioSettings) -> AudioSource:
    """A network stream or a microphone. Each loads only its own library, and nothing opens until `listen`."""
    if settings.url and settings.address:
        from icemon.audio.network_stream import NetworkStream

        return NetworkStream(settings.url, address=settings.address, channel=settings.channel)

    from icemon.audio.microphone import Microphone

    return Microphone(
        device=settings.device, channel=settings.channel, sample_rate_hz=settings.sample_rate_hz
    )
