"""The tables, and the steps from each format version to the next.

A released step is never edited: a change is one more entry in `MIGRATIONS`.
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
CREATE TABLE calibrations (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    batch INTEGER NOT NULL,
    unix_s REAL NOT NULL,
    method TEXT NOT NULL,
    ice_key TEXT NOT NULL,
    modulus_pa REAL,
    own_doubt REAL NOT NULL,
    shared_doubt REAL NOT NULL,
    is_trial INTEGER NOT NULL,
    drilled_m REAL,
    estimate_m REAL,
    estimate_low_m REAL,
    estimate_high_m REAL,
    cracks INTEGER,
    cracks_unix_s REAL,
    air_temp_c REAL
);
"""

_VERSION_2 = """
ALTER TABLE events ADD COLUMN chance_per_hour REAL NOT NULL DEFAULT 0;
ALTER TABLE states ADD COLUMN thaw_debt_degree_days REAL;
ALTER TABLE alerts ADD COLUMN thaw_debt_degree_days REAL;
ALTER TABLE air ADD COLUMN origin TEXT NOT NULL DEFAULT 'thermometer';
ALTER TABLE air ADD COLUMN wind_m_s REAL;
ALTER TABLE air ADD COLUMN rain_mm_h REAL;
ALTER TABLE air ADD COLUMN snow_cm_h REAL;
"""

# Before format 3, each row of `calibrations` was a hole or a survey. Now it is the fit of one in the log.
MOVE_CALIBRATIONS_TO_THE_LOG = """
INSERT OR IGNORE INTO observations (number, batch, type, unix_s, is_dated, entered_unix_s, report_only,
    thickness_m, note)
SELECT number, batch, CASE WHEN drilled_m IS NULL THEN 'modulus' ELSE 'hole' END, unix_s, 1, unix_s,
    method = 'drill' AND modulus_pa IS NULL, drilled_m, CASE WHEN drilled_m IS NULL THEN method END
FROM calibrations WHERE observation IS NULL;
DELETE FROM calibrations WHERE observation IS NULL AND method = 'hole';
UPDATE calibrations SET observation = number WHERE observation IS NULL;
"""

_MODEL_COLUMNS = "\n".join(
    f"ALTER TABLE {table} ADD COLUMN {column};"
    for table in ("states", "alerts")
    for column in (
        "basis TEXT",
        "effective_low_m REAL",
        "modelled_m REAL",
        "modelled_low_m REAL",
        "modelled_high_m REAL",
        "modelled_white_m REAL",
        "modelled_snow_m REAL",
    )
)

_VERSION_3 = f"""
ALTER TABLE events ADD COLUMN chorus INTEGER NOT NULL DEFAULT 0;
ALTER TABLE events ADD COLUMN unverified INTEGER NOT NULL DEFAULT 0;
{_MODEL_COLUMNS}
ALTER TABLE states ADD COLUMN heard_age_s REAL;
ALTER TABLE states ADD COLUMN heard_hz REAL;
ALTER TABLE states ADD COLUMN heard_air_temp_c REAL;
CREATE TABLE breaks (
    number INTEGER PRIMARY KEY,{_WHEN},
    cause TEXT NOT NULL
);
CREATE TABLE positions (
    number INTEGER PRIMARY KEY,{_WHEN},
    latitude_deg REAL NOT NULL,
    longitude_deg REAL NOT NULL
);
CREATE TABLE observations (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    batch INTEGER NOT NULL,
    id TEXT,
    type TEXT NOT NULL,
    unix_s REAL NOT NULL,
    is_dated INTEGER NOT NULL,
    entered_unix_s REAL NOT NULL,
    boot_id TEXT,
    entered_boot_s REAL,
    removed_unix_s REAL,
    report_only INTEGER NOT NULL,
    thickness_m REAL,
    white_ice_m REAL,
    snow_m REAL,
    place TEXT,
    note TEXT,
    closed INTEGER
);
ALTER TABLE calibrations ADD COLUMN observation INTEGER REFERENCES observations;
{MOVE_CALIBRATIONS_TO_THE_LOG}"""

MIGRATIONS = [_VERSION_1, _VERSION_2, _VERSION_3]
"""The SQL at index N takes a store from version N to N + 1. An empty file is version 0."""
