"""One JSON object a line."""

import json
from typing import TextIO

from icemon.replay.entries import Entry
from icemon.replay.writers.fields import public_fields


class JsonLinesWriter:
    def __init__(self, out: TextIO) -> None:
        self._out = out

    def write(self, entry: Entry) -> None:
        if fields := public_fields(entry):
            self._out.write(json.dumps(fields) + "\n")
