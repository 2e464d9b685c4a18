"""The tables, and the steps from each format version to the next.

A released step is never edited: a change is one more entry in `migrations`.
"""

APPLICATION_ID = 0x4963654D  # "IceM", in the file's header

# Only a daemon fills `boot` and `boot_s`. The date can be wrong, but the seconds since a boot cannot.
_WHEN = """
    unix_s REAL NOT NULL,
    source TEXT NOT NULL,
    boot INTEGER REFERENCES boots,
    boot_s REAL"""

_STATE = """
    level TEXT NOT NULL,
    reason TEXT NOT NULL,
    thickness_m REAL,
    thickness_low_m REAL,
    thickness_high_m REAL,
    activity TEXT NOT NULL,
    required_m REAL NOT NULL,
    events_used INTEGER NOT NULL,
    evidence_age_s REAL,
    air_temp_c REAL"""

_VERSION_1 = f"""
CREATE TABLE boots (
    number INTEGER PRIMARY KEY,
    boot_id TEXT NOT NULL UNIQUE,
    began_unix_s REAL
);
CREATE TABLE events (
    number INTEGER PRIMARY KEY,{_WHEN},
    id TEXT NOT NULL,
    offset_s REAL,
    frequency_hz REAL NOT NULL,
    frequency_sd_hz REAL,
    tone_duration_s REAL,
    snr_db REAL,
    score REAL,
    thickness_m REAL NOT NULL,
    air_temp_c REAL
);
CREATE INDEX events_by_date ON events (unix_s);
CREATE INDEX events_by_boot ON events (boot, boot_s) WHERE boot IS NOT NULL;
CREATE TABLE states (
    number INTEGER PRIMARY KEY,{_WHEN},{_STATE},
    is_turn INTEGER NOT NULL,
    activity_levels TEXT NOT NULL
);
CREATE INDEX states_by_date ON states (unix_s);
CREATE INDEX states_by_boot ON states (boot, boot_s) WHERE boot IS NOT NULL;
CREATE INDEX turns_by_date ON states (unix_s) WHERE is_turn;
CREATE TABLE alerts (
    number INTEGER PRIMARY KEY,{_WHEN},{_STATE},
    id TEXT NOT NULL,
    kind TEXT NOT NULL,
    previous_level TEXT NOT NULL
);
CREATE INDEX alerts_by_date ON alerts (unix_s);
CREATE TABLE air (
    number INTEGER PRIMARY KEY,{_WHEN},
    air_temp_c REAL
);
CREATE INDEX air_by_date ON air (unix_s);
CREATE INDEX air_by_boot ON air (boot, boot_s) WHERE boot IS NOT NULL;
CREATE TABLE outbox (
    number INTEGER PRIMARY KEY,
    source TEXT NOT NULL,
    id TEXT NOT NULL,
    type TEXT NOT NULL,
    payload TEXT NOT NULL
);
CREATE TABLE notes (
    key TEXT PRIMARY KEY,
    value TEXT NOT NULL
);
"""


def migrations() -> list[str]:
    """The SQL at index N takes a store from version N to N + 1. An empty file is version 0."""
    from icemon.store import calibrations  # late, since it opens the database itself

    return [_VERSION_1 + calibrations.TABLES]
