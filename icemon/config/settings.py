"""Every setting, with its default and the values that it allows."""

import math
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, SecretStr, ValidationInfo, field_validator, model_validator

from icemon.assessment.requirements import TABLES_M, Policy
from icemon.assessment.site import Site
from icemon.config.air import AirSettings
from icemon.config.audio import AudioSettings
from icemon.config.fields import (
    HOST_ALLOWS,
    NAME_ALLOWS,
    AsKeyword,
    Host,
    Keyword,
    Name,
    Number,
    Section,
    Topic,
    UserPath,
    WholeNumber,
    number,
    switch,
)
from icemon.config.http import HttpSettings
from icemon.config.ice import IceSettings
from icemon.config.notify import NotifySettings
from icemon.config.weather import WeatherSettings
from icemon.records import Date, Position

ENV_PREFIX = "ICEMON_"
ENV_DELIMITER = "__"

_FILE = "the path of a file"


class ClipsSettings(Section):
    """The [clips] section: whether to keep the sound of cracks, and how much room it may take."""

    enabled: bool = switch(default=True)
    max_mb: Number = number(0.1, 100_000, "MB", default=200.0)
    min_free_mb: Number = number(0, 10_000_000, "MB", default=500.0)


class SafetySettings(Section):
    """The [safety] section: the activity, the thickness that it needs, and how long evidence lasts."""

    activity: Keyword = Field("on_foot", description="the name of an activity")
    table: Annotated[Literal["minnesota_dnr", "canadian_red_cross"], AsKeyword] = Field(
        "minnesota_dnr", description="minnesota_dnr or canadian_red_cross"
    )
    required_cm: dict[Keyword, Annotated[Number, Field(ge=3, le=300)]] = Field(
        default_factory=dict, description="a number from 3 to 300 cm for each named activity"
    )
    near_shore: bool = switch()
    max_evidence_age_h: Number = number(0.01, 168, "hours", default=24.0)

    def table_m(self) -> dict[str, float]:
        """Return the clear ice that each activity needs, from the table and the user's own figures."""
        return {**TABLES_M[self.table], **{name: cm / 100 for name, cm in self.required_cm.items()}}

    @model_validator(mode="after")
    def _activity_is_in_the_table(self) -> Self:
        if self.activity not in self.table_m():
            raise ValueError(
                f"safety.activity must be one of {', '.join(self.table_m())}, not {self.activity!r}. "
                "To add an activity, give its thickness in safety.required_cm"
            )
        return self


class MqttSettings(Section):
    """The [mqtt] section: the broker, and how to log in to it."""

    host: Host | None = Field(None, description=HOST_ALLOWS)
    tls: bool = switch()
    port: WholeNumber = Field(
        default_factory=lambda earlier: 8883 if earlier.get("tls") else 1883,
        ge=1,
        le=65_535,
        description="a whole number from 1 to 65535",
    )
    username: str | None = Field(None, description="text")
    password: SecretStr | None = Field(None, description="text in quotes")
    ca_file: UserPath | None = Field(None, description=_FILE)
    cert_file: UserPath | None = Field(None, description=_FILE)
    key_file: UserPath | None = Field(None, description=_FILE)
    home_assistant: bool = switch()
    discovery_prefix: Topic = Field("homeassistant", description="the start of a topic, with no + or #")

    @model_validator(mode="after")
    def _nothing_is_silently_unused(self) -> Self:
        if self.password is not None and self.username is None:
            raise ValueError("mqtt.password needs mqtt.username too")
        if self.key_file and not self.cert_file:
            raise ValueError("mqtt.key_file needs mqtt.cert_file too")
        if (self.ca_file or self.cert_file) and not self.tls:
            raise ValueError("mqtt.ca_file and mqtt.cert_file need mqtt.tls = true")
        return self


class Settings(Section):
    """All of a station's settings. Get them from `load_settings`, which explains any mistake."""

    station: Name = Field("lake", description=NAME_ALLOWS)
    data_dir: UserPath = Field(
        Path("~/.local/share/icemon"), validate_default=True, description="the path of a folder"
    )
    units: Annotated[Literal["cm", "in"], AsKeyword] = Field("cm", description="cm or in")
    audio: AudioSettings = AudioSettings()
    ice: IceSettings = IceSettings()
    air: AirSettings = AirSettings()
    weather: WeatherSettings = WeatherSettings()
    safety: SafetySettings = SafetySettings()
    http: HttpSettings = HttpSettings()
    mqtt: MqttSettings = MqttSettings()
    clips: ClipsSettings = ClipsSettings()
    notify: NotifySettings = NotifySettings()

    @field_validator("weather")
    @classmethod
    def _sea_ice_is_at_sea_level(cls, weather: WeatherSettings, info: ValidationInfo) -> WeatherSettings:
        """Default the height to 0, since the service might give the colder air of the fjord's side."""
        is_sea = "ice" in info.data and info.data["ice"].preset == "sea"
        is_unsaid = weather.is_on and weather.elevation_m is None
        return weather.model_copy(update={"elevation_m": 0.0}) if is_sea and is_unsaid else weather

    @model_validator(mode="after")
    def _topics_have_a_broker(self) -> Self:
        if self.air.mqtt_topic and not self.mqtt.host:
            raise ValueError("air.mqtt_topic needs mqtt.host too")
        return self

    @model_validator(mode="after")
    def _weather_is_not_overridden(self) -> Self:
        if self.air.temp_c is not None and self.weather.is_on:
            raise ValueError("air.temp_c would override the weather and could hide a thaw. Remove one")
        return self

    @model_validator(mode="after")
    def _shown_activities_are_in_the_table(self) -> Self:
        known = self.safety.table_m()
        for activity in self.http.activities:
            if activity not in known:
                raise ValueError(f"http.activities may hold {', '.join(known)}, not {activity!r}")
        return self

    def shown_activities(self) -> tuple[str, ...]:
        """Return the activities to show, in the table's order. The station's own is always among them."""
        known = self.safety.table_m()
        chosen = {self.safety.activity, *(self.http.activities or known)}
        return tuple(activity for activity in known if activity in chosen)

    def site(self) -> Site:
        """Return what the Monitor needs to know of the ice and the water."""
        return Site(
            ice=self.ice.material(),
            modulus_range_pa=self.ice.modulus_range_pa(),
            water_depth_m=self.ice.water_depth_m or math.inf,
            near_shore=self.safety.near_shore,
            is_bare=not self.ice.snow_covered,
        )

    def date_and_position(self, unix_s: float) -> list[Date | Position]:
        """Return the inputs that give the ice model its sun, for a timeline that is Unix time itself."""
        latitude_deg, longitude_deg = self.weather.latitude, self.weather.longitude
        if latitude_deg is None or longitude_deg is None:
            return [Date(unix_s, unix_s)]
        return [Date(unix_s, unix_s), Position(unix_s, latitude_deg, longitude_deg)]

    def policy(self) -> Policy:
        """Return what the user asks of the ice and of the evidence."""
        return Policy(
            activity=self.safety.activity,
            table_m=self.safety.table_m(),
            weak_ice="sea ice" if self.ice.preset == "sea" else "white ice" if self.ice.white else None,
            max_evidence_age_s=self.safety.max_evidence_age_h * 3600,
            max_air_age_s=self.air.max_age_min * 60,
        )
