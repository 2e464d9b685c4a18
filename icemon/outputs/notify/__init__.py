"""Notifications through Apprise, which is imported only where a destination is set."""

from icemon.outputs.notify.output import NotifyOutput

__all__ = ["NotifyOutput"]
