"""`icemon notify-test`: send a test message to every destination."""

from icemon.cli.options import ConfigOption
from icemon.errors import IcemonError


def command(config: ConfigOption = None) -> None:
    """Send a test notification to each URL in notify.urls, and say how each went."""
    from icemon.config import load_settings
    from icemon.outputs.notify.destination import Attempt, destinations
    from icemon.outputs.notify.notice import trial_notice

    settings = load_settings(config)
    if not settings.notify.urls:
        raise IcemonError(
            "there is nowhere to send to. Set notify.urls to a list of Apprise URLs, "
            'such as ["ntfys://my-topic"], and name the settings file with --config'
        )
    notice = trial_notice(settings)
    attempts = [(each.label, Attempt(each, notice)) for each in destinations(settings.notify.urls)]
    failures = 0
    for label, attempt in attempts:
        attempt.wait()
        problem = attempt.problem
        failures += problem is not None
        print(f"{label}: {'sent' if problem is None else f'FAILED: {problem}'}", flush=True)
    if failures:
        raise IcemonError(f"{failures} of {len(attempts)} test notifications failed")
