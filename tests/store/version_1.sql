-- A store of format 1, from simulated cracks. Never edit it.
PRAGMA application_id = 1231250765;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE air (
    number INTEGER PRIMARY KEY,
    unix_s REAL NOT NULL,
    source TEXT NOT NULL,
    boot INTEGER REFERENCES boots,
    boot_s REAL,
    air_temp_c REAL
);
INSERT INTO "air" VALUES(1,1800000001.0,'microphone',1,31.0,-4.0);
CREATE TABLE alerts (
    number INTEGER PRIMARY KEY,
    unix_s REAL NOT NULL,
    source TEXT NOT NULL,
    boot INTEGER REFERENCES boots,
    boot_s REAL,
    level TEXT NOT NULL,
    reason TEXT NOT NULL,
    thickness_m REAL,
    thickness_low_m REAL,
    thickness_high_m REAL,
    activity TEXT NOT NULL,
    required_m REAL NOT NULL,
    events_used INTEGER NOT NULL,
    evidence_age_s REAL,
    air_temp_c REAL,
    id TEXT NOT NULL,
    kind TEXT NOT NULL,
    previous_level TEXT NOT NULL
);
INSERT INTO "alerts" VALUES(1,1800000061.0,'microphone',1,91.0,'unsafe','The ice is too thin for a person on foot.',6.02236159396613152106e-02,5.34289074142807601797e-02,7.63559240164978364484e-02,'on_foot',0.1,6,0.0,-4.0,'a0ae87d4b4264dbd91d40c01298cfcf6','level_changed','unknown');
CREATE TABLE boots (
    number INTEGER PRIMARY KEY,
    boot_id TEXT NOT NULL UNIQUE,
    began_unix_s REAL
);
INSERT INTO "boots" VALUES(1,'boot-1',1799999970.0);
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
INSERT INTO "calibrations" VALUES(1,1,1.79775362261947369577e+09,'two-shot','8.5e+09 0.33 917 1000 5.5e+09 1e+10 inf',8000000000.0,1.15775907232455541745e-02,0.04,0,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE events (
    number INTEGER PRIMARY KEY,
    unix_s REAL NOT NULL,
    source TEXT NOT NULL,
    boot INTEGER REFERENCES boots,
    boot_s REAL,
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
INSERT INTO "events" VALUES(1,1800000011.0,'microphone',1,41.0,'a77ce5aa95f14331a9e3308186fe15aa',0.0,524.121123080817,5.24121123080817064021e+00,4.52411220638509692371e-01,1.96521853809169364524e+01,0.9,5.93811632775958636587e-02,-4.0);
INSERT INTO "events" VALUES(2,1800000021.0,'microphone',1,51.0,'f3ae7d0cf71244ba97869bfe54d64220',0.0,4.98827610347432823809e+02,4.98827610347432859327e+00,4.71755294830993154864e-01,2.02318728618200580635e+01,0.9,6.23921327662579489059e-02,-4.0);
INSERT INTO "events" VALUES(3,1800000031.0,'microphone',1,61.0,'81195893b1d64a6b8daee2ce9ed2a426',0.0,5.10426517844074965077e+02,5.10426517844075,4.01152448849597553781e-01,1.98228619809303800991e+01,0.9,6.0974340183702777085e-02,-4.0);
INSERT INTO "events" VALUES(4,1800000041.0,'microphone',1,71.0,'92e5a22534174688b0df793708b2b5c4',0.0,5.23312739520419540912e+02,5.23312739520419523131e+00,3.04293773602221484519e-01,2.07335649330622331367e+01,0.9,5.94728916956198533361e-02,-4.0);
INSERT INTO "events" VALUES(5,1800000051.0,'microphone',1,81.0,'95a63c62c62e4d3e8445a34e1dfeb832',0.0,507.380725757315,5.07380725757315,0.276532263818529,1.55894034366001079661e+01,0.9,6.1340366578828194044e-02,-4.0);
INSERT INTO "events" VALUES(6,1800000061.0,'microphone',1,91.0,'4fb177a571f34514a584f2d485e67a71',0.0,528.118488804458,5.28118488804458063867e+00,3.06017879014361338096e-01,1.65377162451745576277e+01,0.9,5.89317040935466787687e-02,-4.0);
CREATE TABLE notes (
    key TEXT PRIMARY KEY,
    value TEXT NOT NULL
);
INSERT INTO "notes" VALUES('example','{"kept": true}');
CREATE TABLE outbox (
    number INTEGER PRIMARY KEY,
    source TEXT NOT NULL,
    id TEXT NOT NULL,
    type TEXT NOT NULL,
    payload TEXT NOT NULL
);
INSERT INTO "outbox" VALUES(1,'microphone','a77ce5aa95f14331a9e3308186fe15aa','event','{"type": "event", "offset_s": 0.0, "accepted": true, "frequency_hz": 524.12, "frequency_sd_hz": 5.24, "thickness_m": 0.05938, "tone_duration_s": 0.452, "snr_db": 19.7, "score": 0.9, "air_temp_c": -4.0, "time": "2027-01-15T08:00:11.000Z", "source": "microphone", "id": "a77ce5aa95f14331a9e3308186fe15aa"}');
INSERT INTO "outbox" VALUES(2,'microphone','f3ae7d0cf71244ba97869bfe54d64220','event','{"type": "event", "offset_s": 0.0, "accepted": true, "frequency_hz": 498.83, "frequency_sd_hz": 4.99, "thickness_m": 0.06239, "tone_duration_s": 0.472, "snr_db": 20.2, "score": 0.9, "air_temp_c": -4.0, "time": "2027-01-15T08:00:21.000Z", "source": "microphone", "id": "f3ae7d0cf71244ba97869bfe54d64220"}');
INSERT INTO "outbox" VALUES(3,'microphone','81195893b1d64a6b8daee2ce9ed2a426','event','{"type": "event", "offset_s": 0.0, "accepted": true, "frequency_hz": 510.43, "frequency_sd_hz": 5.1, "thickness_m": 0.06097, "tone_duration_s": 0.401, "snr_db": 19.8, "score": 0.9, "air_temp_c": -4.0, "time": "2027-01-15T08:00:31.000Z", "source": "microphone", "id": "81195893b1d64a6b8daee2ce9ed2a426"}');
INSERT INTO "outbox" VALUES(4,'microphone','92e5a22534174688b0df793708b2b5c4','event','{"type": "event", "offset_s": 0.0, "accepted": true, "frequency_hz": 523.31, "frequency_sd_hz": 5.23, "thickness_m": 0.05947, "tone_duration_s": 0.304, "snr_db": 20.7, "score": 0.9, "air_temp_c": -4.0, "time": "2027-01-15T08:00:41.000Z", "source": "microphone", "id": "92e5a22534174688b0df793708b2b5c4"}');
INSERT INTO "outbox" VALUES(5,'microphone','95a63c62c62e4d3e8445a34e1dfeb832','event','{"type": "event", "offset_s": 0.0, "accepted": true, "frequency_hz": 507.38, "frequency_sd_hz": 5.07, "thickness_m": 0.06134, "tone_duration_s": 0.277, "snr_db": 15.6, "score": 0.9, "air_temp_c": -4.0, "time": "2027-01-15T08:00:51.000Z", "source": "microphone", "id": "95a63c62c62e4d3e8445a34e1dfeb832"}');
INSERT INTO "outbox" VALUES(6,'microphone','4fb177a571f34514a584f2d485e67a71','event','{"type": "event", "offset_s": 0.0, "accepted": true, "frequency_hz": 528.12, "frequency_sd_hz": 5.28, "thickness_m": 0.05893, "tone_duration_s": 0.306, "snr_db": 16.5, "score": 0.9, "air_temp_c": -4.0, "time": "2027-01-15T08:01:01.000Z", "source": "microphone", "id": "4fb177a571f34514a584f2d485e67a71"}');
INSERT INTO "outbox" VALUES(7,'microphone','a0ae87d4b4264dbd91d40c01298cfcf6','alert','{"type": "alert", "level": "unsafe", "reason": "The ice is too thin for a person on foot.", "thickness_m": 0.060223615939661315, "thickness_low_m": 0.05342890741428076, "thickness_high_m": 0.07635592401649784, "activity": "on_foot", "required_m": 0.1, "events_used": 6, "air_temp_c": -4.0, "time": "2027-01-15T08:01:01.000Z", "source": "microphone", "evidence_age_s": 0.0, "kind": "level_changed", "previous_level": "unknown", "id": "a0ae87d4b4264dbd91d40c01298cfcf6"}');
CREATE TABLE states (
    number INTEGER PRIMARY KEY,
    unix_s REAL NOT NULL,
    source TEXT NOT NULL,
    boot INTEGER REFERENCES boots,
    boot_s REAL,
    level TEXT NOT NULL,
    reason TEXT NOT NULL,
    thickness_m REAL,
    thickness_low_m REAL,
    thickness_high_m REAL,
    activity TEXT NOT NULL,
    required_m REAL NOT NULL,
    events_used INTEGER NOT NULL,
    evidence_age_s REAL,
    air_temp_c REAL,
    is_turn INTEGER NOT NULL,
    activity_levels TEXT NOT NULL
);
INSERT INTO "states" VALUES(1,1800000000.999,'microphone',1,30.999,'unknown','Too few cracks that agree have been heard to tell the thickness.',NULL,NULL,NULL,'on_foot',0.1,0,NULL,-4.0,1,'{"on_foot": "unknown", "snowmobile": "unknown", "side_by_side": "unknown", "small_car": "unknown"}');
INSERT INTO "states" VALUES(2,1800000001.0,'microphone',1,31.0,'unknown','Too few cracks that agree have been heard to tell the thickness.',NULL,NULL,NULL,'on_foot',0.1,0,NULL,-4.0,0,'{"on_foot": "unknown", "snowmobile": "unknown", "side_by_side": "unknown", "small_car": "unknown"}');
INSERT INTO "states" VALUES(3,1800000061.0,'microphone',1,91.0,'unsafe','The ice is too thin for a person on foot.',6.02236159396613152106e-02,5.34289074142807601797e-02,7.63559240164978364484e-02,'on_foot',0.1,6,0.0,-4.0,1,'{"on_foot": "unsafe", "snowmobile": "unsafe", "side_by_side": "unsafe", "small_car": "unsafe"}');
CREATE INDEX events_by_date ON events (unix_s);
CREATE INDEX events_by_boot ON events (boot, boot_s) WHERE boot IS NOT NULL;
CREATE INDEX states_by_date ON states (unix_s);
CREATE INDEX states_by_boot ON states (boot, boot_s) WHERE boot IS NOT NULL;
CREATE INDEX turns_by_date ON states (unix_s) WHERE is_turn;
CREATE INDEX alerts_by_date ON alerts (unix_s);
CREATE INDEX air_by_date ON air (unix_s);
CREATE INDEX air_by_boot ON air (boot, boot_s) WHERE boot IS NOT NULL;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('calibrations',1);
COMMIT;
