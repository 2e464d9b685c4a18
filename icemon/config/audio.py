"""The [audio] section: what the station listens to."""

from pydantic import Field

from icemon.config.fields import NAME_ALLOWS, Name, Section, WholeNumber, whole_number


class AudioSettings(Section):
    device: Name | None = Field(None, description=f"a name from `icemon devices`, of {NAME_ALLOWS}")
    channel: WholeNumber | None = whole_number(1, 64)
    sample_rate_hz: WholeNumber | None = whole_number(8000, 384_000, "Hz")
