"""`icemon setup`: ask for the settings, try them, and put them to work."""

import logging
import os
from pathlib import Path
from typing import Annotated, Any

import typer

from icemon.errors import IcemonError

DEFAULT_FILE = Path("icemon.toml")

_SOUND, _ICE, _AIR, _ALERTS, _NETWORK = "Microphone", "Ice", "Temperature", "Alerts", "Network"


def _flag(panel: str, metavar: str | None, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=panel, show_default=False)


def command(
    config: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The settings file. Default: ICEMON_CONFIG, or ./icemon.toml."),
    ] = None,
    yes: Annotated[
        bool, typer.Option("--yes", help="Ask nothing. What no flag answers stays as it is.")
    ] = False,
    no_trials: Annotated[
        bool, typer.Option("--no-trials", help="Save the answers without trying them.")
    ] = False,
    device: Annotated[str | None, _flag(_SOUND, "NAME", "A name from `icemon devices`.")] = None,
    camera: Annotated[str | None, _flag(_SOUND, "SECRET", "A camera's address, such as rtsp://...")] = None,
    certificate: Annotated[
        str | None, _flag(_SOUND, "SHA256", "The fingerprint of the camera's own certificate, to trust it.")
    ] = None,
    station: Annotated[str | None, _flag(_ICE, "NAME", "The name on the page and in alerts.")] = None,
    ice: Annotated[str | None, _flag(_ICE, "lake|white|sea", "Clear or white lake ice, or sea ice.")] = None,
    units: Annotated[str | None, _flag(_ICE, "cm|in", "The unit of thickness.")] = None,
    activity: Annotated[str | None, _flag(_ICE, "NAME", "Such as on_foot, skating or snowmobile.")] = None,
    evidence_age: Annotated[
        str | None, _flag(_ICE, "HOURS", "How long good news lasts: 168 for weekly holes.")
    ] = None,
    ds18b20: Annotated[str | None, _flag(_AIR, "ID", "A DS18B20's id, or true for the only one.")] = None,
    air_topic: Annotated[str | None, _flag(_AIR, "TOPIC", "A thermometer's MQTT topic.")] = None,
    air_field: Annotated[str | None, _flag(_AIR, "NAME", "The JSON field in its messages.")] = None,
    air_unit: Annotated[str | None, _flag(_AIR, "C|F", "The unit in its messages.")] = None,
    place: Annotated[
        str | None, _flag(_AIR, "PLACE", "Coordinates or a map's link, for the weather.")
    ] = None,
    elevation: Annotated[str | None, _flag(_AIR, "METRES", "The lake's height above the sea.")] = None,
    weather_url: Annotated[str | None, _flag(_AIR, "URL", "A self-hosted or paid Open-Meteo.")] = None,
    weather_key: Annotated[str | None, _flag(_AIR, "SECRET", "Its API key.")] = None,
    ntfy: Annotated[
        bool, _flag(_ALERTS, None, "Add a new, random ntfy topic, and show it.", "--ntfy")
    ] = False,
    ntfy_server: Annotated[str | None, _flag(_ALERTS, "URL", "Default: https://ntfy.sh")] = None,
    notify: Annotated[
        list[str] | None, _flag(_ALERTS, "SECRET", "An Apprise URL, in place of today's. Repeat it for more.")
    ] = None,
    members: Annotated[
        list[str] | None, _flag(_ALERTS, "SECRET", "The same for members, who are not told of faults.")
    ] = None,
    bulletin: Annotated[
        str | None, _flag(_ALERTS, "TIME", "When to send a daily bulletin, such as 07:00.")
    ] = None,
    mqtt_host: Annotated[str | None, _flag(_NETWORK, "HOST", "The broker.")] = None,
    mqtt_port: Annotated[str | None, _flag(_NETWORK, "N", "Default: 1883, or 8883 with TLS.")] = None,
    mqtt_tls: Annotated[str | None, _flag(_NETWORK, "yes|no", "Whether it uses TLS.")] = None,
    mqtt_ca: Annotated[str | None, _flag(_NETWORK, "FILE", "Your own CA's certificate.")] = None,
    mqtt_user: Annotated[str | None, _flag(_NETWORK, "NAME", "The user name.")] = None,
    mqtt_password: Annotated[str | None, _flag(_NETWORK, "SECRET", "The password.")] = None,
    home_assistant: Annotated[str | None, _flag(_NETWORK, "yes|no", "Whether to show up there.")] = None,
    share_page: Annotated[
        str | None, _flag(_NETWORK, "yes|no", "Whether your network may open the page.")
    ] = None,
    password: Annotated[str | None, _flag(_NETWORK, "SECRET", "The warden's password for the page.")] = None,
    installed_under: Annotated[Path | None, typer.Option(hidden=True)] = None,
) -> None:
    """Choose the microphone, the weather and the alerts, try each, and start the station.

    A flag answers its question, and `none` takes an answer away.

    Give a SECRET as file:PATH, since other users and sudo's log can see a command line.
    """
    from icemon.config.loading import settings_file
    from icemon.setup import notifications, questions
    from icemon.setup.draft import Draft
    from icemon.setup.interview import interview
    from icemon.setup.launch import Installation, launch
    from icemon.setup.meter import DriverHungError
    from icemon.setup.notifications import PUBLIC_SERVER, NtfyTopic
    from icemon.setup.terminal import Terminal

    logging.getLogger("icemon").setLevel(logging.CRITICAL)  # the parts would log what the trials say
    terminal = Terminal(asks=not yes)
    draft = Draft(settings_file(config) or DEFAULT_FILE)
    topic = NtfyTopic(ntfy_server or PUBLIC_SERVER)
    flags = {
        "audio.device": device,
        "audio.url": _secret(camera),
        "audio.certificate_sha256": certificate,
        "station": station,
        "units": units,
        "safety.activity": activity,
        "safety.max_evidence_age_h": evidence_age,
        "air.ds18b20": ds18b20,
        "air.mqtt_topic": air_topic,
        "air.mqtt_field": air_field,
        "air.mqtt_unit": air_unit,
        "weather.elevation_m": elevation,
        "weather.url": weather_url,
        "weather.api_key": _secret(weather_key),
        "notify.urls": _urls(notify),
        "notify.members_urls": _urls(members),
        "notify.bulletin_at": bulletin,
        "http.password": _secret(password),
        "mqtt.host": mqtt_host,
        "mqtt.port": mqtt_port,
        "mqtt.tls": _switch("--mqtt-tls", mqtt_tls),
        "mqtt.ca_file": mqtt_ca,
        "mqtt.username": mqtt_user,
        "mqtt.password": _secret(mqtt_password),
        "mqtt.home_assistant": _switch("--home-assistant", home_assistant),
    }
    answers: dict[str, object] = {
        key: None if value == questions.NONE else value for key, value in flags.items() if value is not None
    }
    if ice is not None:
        answers |= questions.ice_answers(ice)
    if place is not None:
        answers = questions.place_answers(draft, place) | answers
    if (is_shared := _switch("--share-page", share_page)) is not None:
        answers |= questions.page_answers(draft, is_shared)
    draft.accept(answers)
    if ntfy:
        draft.accept({"notify.urls": [*draft.settings.notify.urls, topic.apprise_url()]})
        notifications.show_owners_topic(topic, terminal)

    try:
        is_wanted = interview(draft, terminal, topic, tries=not no_trials)
    except (KeyboardInterrupt, EOFError):
        is_wanted = False
    except DriverHungError:
        terminal.bad("The microphone's driver has hung. Plug it in again, or reboot. Nothing was changed.")
        os._exit(1)
    if not is_wanted:
        raise IcemonError("setup was stopped, and nothing was changed")
    raise typer.Exit(launch(draft, terminal, Installation(installed_under) if installed_under else None))


def _switch(flag: str, word: str | None) -> bool | None:
    if word is None:
        return None
    if word.lower() not in ("yes", "no", "true", "false"):
        raise IcemonError(f"{flag} takes yes or no")
    return word.lower() in ("yes", "true")


def _urls(given: list[str] | None) -> str | None:
    return " ".join(_secret(url) or "" for url in given) if given else None


def _secret(given: str | None) -> str | None:
    if given is None or not given.startswith("file:"):
        return given
    from icemon.config.toml_file import read_text

    path = Path(given.removeprefix("file:"))
    try:
        return read_text(path).strip("\n")
    except IcemonError:
        raise IcemonError(f"cannot read a secret from {path}, which must be a short text file") from None
