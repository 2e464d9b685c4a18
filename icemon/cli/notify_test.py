"""`icemon notify-test`: send a test message to every destination."""

from typing import Annotated

import typer

from icemon.cli.options import ConfigOption
from icemon.errors import IcemonError


def command(
    config: ConfigOption = None,
    members: Annotated[
        bool, typer.Option("--members", help="Send it to notify.members_urls instead.")
    ] = False,
) -> None:
    """Send a test notification to each URL in notify.urls, and say how each went."""
    from icemon.config import load_settings
    from icemon.outputs.notify.destination import Attempt, destinations
    from icemon.outputs.notify.wording import trial_notification

    settings = load_settings(config)
    urls = settings.notify.members_urls if members else settings.notify.urls
    if not urls and not members and settings.notify.members_urls:
        raise IcemonError("only notify.members_urls is set. To send every member a test, add --members")
    if not urls:
        raise IcemonError(
            f"there is nowhere to send to. Set notify.{'members_' if members else ''}urls to a list of "
            'Apprise URLs, such as ["ntfys://my-topic"], and name the settings file with --config'
        )
    notification = trial_notification(settings)
    attempts = [(each.label, Attempt(each, notification)) for each in destinations(urls, for_members=members)]
    failures = 0
    for label, attempt in attempts:
        attempt.wait()
        problem = attempt.problem
        failures += problem is not None
        print(f"{label}: {'sent' if problem is None else f'FAILED: {problem}'}", flush=True)
    if failures:
        raise IcemonError(f"{failures} of {len(attempts)} test notifications failed")
