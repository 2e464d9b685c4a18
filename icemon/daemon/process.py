"""Running a station as this process: its log, its signals and its exit."""

import logging
import os
import signal
import sys

from icemon.assessment.assessor import Assessor
from icemon.audio.source import AudioSource
from icemon.config import Settings
from icemon.daemon.station import HungError, Station

log = logging.getLogger(__name__)


def serve(settings: Settings, source: AudioSource, assessor: Assessor) -> None:
    """Run until SIGTERM or Ctrl-C."""
    _start_logging()
    station = Station(settings, source, assessor)
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: station.stop())
    log.info("station %r, listening to the %s, is at %s", settings.station, source.kind, station.web.url)
    log.info("This is an aid, not checked against drilled ice. Always test the ice where you go.")
    try:
        station.run()
    except HungError as error:
        log.error("%s. Exiting, to be started afresh.", error)
        os._exit(1)  # a normal exit would wait for PortAudio for ever
    log.info("stopped")


def _start_logging() -> None:
    # sounddevice points descriptor 2 at /dev/null while PortAudio starts, which may take for ever.
    stream = os.fdopen(os.dup(sys.stderr.fileno()), "w", errors="backslashreplace")
    stamp = "" if "JOURNAL_STREAM" in os.environ else "%(asctime)s "
    logging.basicConfig(
        stream=stream, level=logging.INFO, format=stamp + "%(message)s", datefmt="%Y-%m-%d %H:%M:%S"
    )
