"""Checks the disk, the store and the clock."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from icemon.clocks import clock_is_synchronised
from icemon.config import Settings
from icemon.doctor.result import CheckResult, fail, ok, warn
from icemon.physics.growth import DAY_S
from icemon.store.database import StoreError, database_path, reading

MIN_FREE_MB = 50


def check_disk(settings: Settings) -> Iterator[CheckResult]:
    folder = settings.data_dir
    try:
        # The daemon creates what is missing.
        existing = next(path for path in (folder, *folder.parents) if path.exists())
        free_mb = shutil.disk_usage(existing).free / 1e6
        with tempfile.TemporaryFile(dir=existing, buffering=0) as trial:
            trial.write(b"icemon")
        barred = [path for path in folder.glob("*") if not os.access(path, os.R_OK | os.W_OK)]
    except OSError as error:
        yield fail("disk", f"cannot write in {folder} ({error.strerror}); check the disk, or change data_dir")
        return
    space = f"{free_mb:,.0f} MB free for {folder}"
    if free_mb < MIN_FREE_MB:
        yield fail("disk", f"only {space}; free some, or the history will not be kept")
    elif settings.clips.enabled and free_mb < settings.clips.min_free_mb:
        yield warn("disk", f"only {space}, so no clips are kept; free some, or lower clips.min_free_mb")
    else:
        yield ok("disk", space)
    if barred:
        yield fail("disk", f"{barred[0]} is not writable; give it to the daemon's user with `sudo chown -R`")
    yield _check_store(folder)


def _check_store(folder: Path) -> CheckResult:
    if not database_path(folder).exists():
        return ok("store", "none yet; the daemon makes it")
    try:
        with reading(folder) as database:
            [verdict] = database.execute("PRAGMA quick_check(1)").fetchone()
    except StoreError as error:
        return fail("store", str(error))
    if verdict != "ok":
        return fail("store", f"{database_path(folder)} is damaged; stop the service and move the file away")
    return ok("store", "whole")


def check_clock() -> CheckResult:
    now_s = time.time()
    now = f"{datetime.fromtimestamp(now_s, UTC):%Y-%m-%d %H:%M} UTC"
    fix = "connect a network, and run `sudo timedatectl set-ntp true`"
    if clock_is_synchronised():
        return ok("clock", f"{now}, synchronised")
    if now_s < Path(__file__).stat().st_mtime - DAY_S:
        return fail("clock", f"{now} is before icemon was installed; {fix}")
    return warn("clock", f"{now}, not synchronised, so a reboot loses the evidence; {fix}")
