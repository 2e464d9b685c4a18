"""The questions. Each starts from today's answer, and puts the new one in the draft."""

from icemon.config.http import SHORTEST_PASSWORD
from icemon.doctor.microphone import station_inputs
from icemon.errors import IcemonError
from icemon.setup.draft import Draft, setting
from icemon.setup.place import Coordinates, read_place
from icemon.setup.terminal import Terminal, sentence
from icemon.thermometer import ds18b20
from icemon.verdict import METRES_PER_UNIT

NONE = "none"  # typed, or given to a flag, it takes an answer away
ANY_ADDRESS = "0.0.0.0"

_KINDS_OF_ICE = {
    "lake": "Clear ice on a lake",
    "white": "White (snow) ice on a lake, which must be twice as thick",
    "sea": "Ice on a fjord or the sea, which must be twice as thick",
}
_STANDARD_MQTT_PORTS = (1883, 8883)


def ask_microphone(draft: Draft, terminal: Terminal) -> None:
    audio = draft.settings.audio
    camera, look_again, later = object(), object(), object()
    chosen: object = look_again
    while chosen is look_again:
        choices = _inputs(draft, terminal)
        choices[look_again] = "Look again, once I have plugged it in"
        choices[camera] = "A network camera"
        choices[later] = "Leave it as it is, untried"
        chosen = terminal.choose("Listen with", choices, camera if audio.url else audio.device)
    if chosen is later:
        draft.forget("audio.")
        return
    if chosen is camera:
        terminal.say("Such as rtsp://user:password@192.168.1.20/stream1. The camera's manual has the form.")
        _enter(draft, terminal, "audio.url", "Its address", is_secret=True)
    else:
        draft.accept({"audio.device": chosen})
    if draft.settings.audio != audio:  # the old one's channel may not exist on this one
        draft.accept({"audio.channel": None})


def ask_name(draft: Draft, terminal: Terminal) -> None:
    _enter(draft, terminal, "station", "The name on the page and in alerts")


def ask_ice(draft: Draft, terminal: Terminal) -> None:
    ice = draft.settings.ice
    today = "white" if ice.white and ice.preset == "lake" else ice.preset
    draft.accept(ice_answers(terminal.choose("The ice is", _KINDS_OF_ICE, today)))


def ice_answers(kind: str) -> dict[str, object]:
    """Return the settings for lake, white or sea ice."""
    if kind not in _KINDS_OF_ICE:
        raise IcemonError(f"the ice must be one of {', '.join(_KINDS_OF_ICE)}")
    if kind == "sea":
        return {"ice.preset": "sea"}
    return {
        "ice.preset": "lake",
        "ice.white": kind == "white",
        "ice.salinity_ppt": None,
        "ice.temperature_c": None,
    }


def ask_units(draft: Draft, terminal: Terminal) -> None:
    choices = {"cm": "Centimetres", "in": "Inches"}
    draft.accept({"units": terminal.choose("Show it in", choices, draft.settings.units)})


def ask_activity(draft: Draft, terminal: Terminal) -> None:
    safety, units = draft.settings.safety, draft.settings.units
    choices = {}
    for name, needs_m in safety.table_m().items():
        needs = f"{needs_m / METRES_PER_UNIT[units]:.0f} {units}"
        choices[name] = f"{name.replace('_', ' ').capitalize()}: needs {needs} of clear ice"
    draft.accept({"safety.activity": terminal.choose("The activity", choices, safety.activity)})


def ask_evidence_age(draft: Draft, terminal: Terminal) -> None:
    today_h = draft.settings.safety.max_evidence_age_h
    terminal.explain(
        "Snow can silence a lake for weeks. A round of holes then keeps the ice adequate, for as long as you "
        "choose here. A thaw or thin ice still lowers the level at once."
    )
    choices = {24.0: "A day: for a lake that sings every night", 168.0: "A week: I drill three holes a week"}
    choices.setdefault(today_h, f"{today_h:g} hours, as today")
    draft.accept({"safety.max_evidence_age_h": terminal.choose("Good news lasts", choices, today_h)})


def ask_thermometer(draft: Draft, terminal: Terminal) -> None:
    air, found = draft.settings.air, ds18b20.sensor_ids()
    choices: dict[object, str] = {sensor: f"The DS18B20 {sensor}" for sensor in found}
    today: object = found[0] if found and not draft.settings.weather.is_on else None
    if air.mqtt_topic:
        today = "topic"
    elif air.ds18b20:
        today = found[0] if air.ds18b20 is True and found else air.ds18b20
        choices.setdefault(today, "The DS18B20, which is not found now")
    if not found:
        terminal.say("No DS18B20 is found. If one is wired, turn on 1-Wire in raspi-config.")
    choices[None] = "None, so use a weather service"
    choices["topic"] = "One that reports to an MQTT broker"
    if (chosen := terminal.choose("Your thermometer", choices, today)) == "topic":
        _ask_how_to_connect(draft, terminal)
        _enter(draft, terminal, "air.mqtt_topic", "The thermometer's topic")
        _enter(
            draft, terminal, "air.mqtt_field", "Its JSON field, unless it is a plain number", is_optional=True
        )
        unit = terminal.choose("It reads in", {"C": "Celsius", "F": "Fahrenheit"}, air.mqtt_unit)
        draft.accept({"air.mqtt_unit": unit})
    else:
        draft.accept({"air.ds18b20": chosen, "air.mqtt_topic": None})


def ask_place(draft: Draft, terminal: Terminal) -> None:
    weather, air = draft.settings.weather, draft.settings.air
    today = NONE if weather.latitude is None else str(Coordinates(weather.latitude, weather.longitude or 0))

    def take(text: str) -> None:
        if text:
            draft.accept(place_answers(draft, text))
        else:
            draft.accept({"weather.latitude": weather.latitude, "weather.longitude": weather.longitude})

    terminal.explain(
        f"Given the place, icemon asks {weather.url or 'Open-Meteo'} for the temperature, past thaws and the "
        "forecast. It sends the place rounded to about a kilometre. Type coordinates, or paste a map's link."
    )
    terminal.enter("The place", take, today=today)
    if not (draft.settings.weather.is_on or air.ds18b20 or air.mqtt_topic):
        terminal.bad("With no thermometer and no place, the ice is never called adequate.")


def place_answers(draft: Draft, text: str) -> dict[str, object]:
    """Return the settings for typed coordinates, a map's link or `NONE`."""
    place, weather = (None, None) if text.lower() == NONE else read_place(text), draft.today.weather
    answers: dict[str, object] = dict(zip(("weather.latitude", "weather.longitude"), place, strict=True))
    if weather.is_on and place != (weather.latitude, weather.longitude):
        answers["weather.elevation_m"] = None  # it was the old lake's
    return answers


def ask_broker(draft: Draft, terminal: Terminal) -> None:
    has_one = draft.settings.mqtt.host is not None
    question = "Publish to an MQTT broker, such as Home Assistant's?"
    if draft.settings.air.mqtt_topic or terminal.confirm(question, has_one):
        _ask_how_to_connect(draft, terminal)
    else:
        draft.accept({"mqtt.host": None})


def ask_home_assistant(draft: Draft, terminal: Terminal) -> None:
    mqtt = draft.settings.mqtt
    if mqtt.host:
        draft.accept(
            {"mqtt.home_assistant": terminal.confirm("Show it in Home Assistant?", mqtt.home_assistant)}
        )


def ask_page(draft: Draft, terminal: Terminal) -> None:
    is_shared = terminal.confirm("Show the page to your home network?", page_is_shared(draft))
    draft.accept(page_answers(draft, is_shared))


def ask_password(draft: Draft, terminal: Terminal) -> None:
    terminal.explain(
        "With a password, a warden can enter holes and close the ice on the page, and only the warden can "
        "play the clips, which may catch voices. Without one, nobody can write and everybody can listen. "
        "The page is plain HTTP, so use a password that guards nothing else."
    )
    choices = {"keep": "No password", "new": "Set a password"}
    if draft.today.http.password:
        choices = {"keep": "As today", "new": "Set a new password", "none": "No password"}
    match terminal.choose("The page's password", choices):
        case "new":
            _enter_new_password(draft, terminal)
        case "none":
            draft.accept({"http.password": None})


def page_is_shared(draft: Draft) -> bool:
    return not draft.settings.http.host.startswith(("127.", "::1", "localhost"))


def page_answers(draft: Draft, is_shared: bool) -> dict[str, object]:
    """Return the settings that open the page to the network, or keep it to this machine."""
    if is_shared == page_is_shared(draft):
        return {"http.host": draft.settings.http.host}
    return {"http.host": ANY_ADDRESS if is_shared else None}


def _enter_new_password(draft: Draft, terminal: Terminal) -> None:
    while True:
        password = terminal.password("The new password", has_one=False)
        try:
            if len(password.strip()) < SHORTEST_PASSWORD:
                raise IcemonError(f"it needs at least {SHORTEST_PASSWORD} characters")
            if terminal.password("Once more", has_one=False) != password:
                raise IcemonError("the two differ")
            return draft.accept({"http.password": password})
        except IcemonError as error:
            terminal.bad(sentence(str(error)))


def _inputs(draft: Draft, terminal: Terminal) -> dict[object, str]:
    try:
        inputs = station_inputs(draft.in_force())
    except IcemonError as error:
        inputs = []
        terminal.bad(sentence(str(error)))
    choices: dict[object, str] = {}
    for each in inputs:
        notes = [
            each.description,
            "in use" * each.is_busy,
            "may lead elsewhere after a reboot" * each.may_change,
        ]
        choices[each.name] = each.name + (f" ({'; '.join(filter(None, notes))})" if any(notes) else "")
    if today := draft.settings.audio.device:
        choices.setdefault(today, today)
    return choices


def _ask_how_to_connect(draft: Draft, terminal: Terminal) -> None:
    before = draft.settings.mqtt
    _enter(draft, terminal, "mqtt.host", "The broker's host name or address")
    has_tls = terminal.confirm("Does it use TLS?", before.tls)
    draft.accept({"mqtt.tls": has_tls})
    if has_tls != before.tls and before.port in _STANDARD_MQTT_PORTS:
        draft.accept({"mqtt.port": None})
    _enter(draft, terminal, "mqtt.port", "Its port")
    if has_tls:
        _enter(draft, terminal, "mqtt.ca_file", "Your own CA's certificate file", is_optional=True)
    _enter(draft, terminal, "mqtt.username", "The user name", is_optional=True)
    if draft.settings.mqtt.username is not None:
        password = terminal.password("The password", has_one=before.password is not None)
        draft.accept({"mqtt.password": password or before.password})


def _enter(
    draft: Draft,
    terminal: Terminal,
    key: str,
    question: str,
    *,
    is_optional: bool = False,
    is_secret: bool = False,
) -> None:
    today = setting(draft.settings, key)

    def take(text: str) -> None:
        if not (text or is_optional or today is not None):
            raise IcemonError("this needs an answer. Ctrl-C leaves, and changes nothing")
        draft.accept({key: None if is_optional and text.lower() == NONE else text or today})

    shown = (NONE if is_optional else "") if today is None else "as it is" if is_secret else str(today)
    terminal.enter(question, take, today=shown, is_secret=is_secret)
