-- A store of format 2, from simulated cracks. Never edit it.
PRAGMA application_id = 1231250765;
PRAGMA user_version = 2;
BEGIN TRANSACTION;
CREATE TABLE air (
    number INTEGER PRIMARY KEY,
    unix_s REAL NOT NULL,
    source TEXT NOT NULL,
    boot INTEGER REFERENCES boots,
    boot_s REAL,
    air_temp_c REAL
, origin TEXT NOT NULL DEFAULT 'thermometer', wind_m_s REAL, rain_mm_h REAL, snow_cm_h REAL);
INSERT INTO "air" VALUES(1,1800000001.0,'microphone',1,31.0,-4.0,'weather',3.0,0.0,0.5);
INSERT INTO "air" VALUES(2,1800000001.0,'microphone',1,31.0,-4.0,'thermometer',NULL,NULL,NULL);
INSERT INTO "air" VALUES(3,1.80000000408558106417e+09,'microphone',1,3.40855810244738677283e+01,-4.0,'thermometer',NULL,NULL,NULL);
INSERT INTO "air" VALUES(4,1.80000001630839657779e+09,'microphone',1,4.63083966241488766959e+01,-4.0,'thermometer',NULL,NULL,NULL);
INSERT INTO "air" VALUES(5,1.80000003128869271278e+09,'microphone',1,6.12886926823102413681e+01,-4.0,'thermometer',NULL,NULL,NULL);
INSERT INTO "air" VALUES(6,1.80000004332275223735e+09,'microphone',1,7.33227521012649674503e+01,-4.0,'thermometer',NULL,NULL,NULL);
INSERT INTO "air" VALUES(7,1.80000006083411097533e+09,'microphone',1,9.08341107875012170307e+01,-4.0,'thermometer',NULL,NULL,NULL);
INSERT INTO "air" VALUES(8,1.800000062546782732e+09,'microphone',1,9.25467825674568729272e+01,-4.0,'thermometer',NULL,NULL,NULL);
INSERT INTO "air" VALUES(9,1.8000000730613894463e+09,'microphone',1,1.03061389306137257898e+02,-4.0,'thermometer',NULL,NULL,NULL);
INSERT INTO "air" VALUES(10,1.80000008232943534847e+09,'microphone',1,1.12329435198074520482e+02,-4.0,'thermometer',NULL,NULL,NULL);
INSERT INTO "air" VALUES(11,1.80000008445172786711e+09,'microphone',1,1.14451727622772281734e+02,-4.0,'thermometer',NULL,NULL,NULL);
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
, thaw_debt_degree_days REAL);
INSERT INTO "alerts" VALUES(1,1.80000008445172786711e+09,'microphone',1,1.14451727622772281734e+02,'marginal','The ice reads thick enough for a person on foot, but it takes more cracks, and varied ones, to rule out an animal or a machine.',2.03247783380123614449e-01,1.79454630673152426556e-01,2.54519790020958702747e-01,'on_foot',0.1,9,0.0,-4.0,'1ce9a4993ae944cf8e812a59882ba6d0','level_changed','unknown',0.0);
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
INSERT INTO "calibrations" VALUES(1,1,1.80000009799563479417e+09,'drill','8.5e+09 0.33 917 1000 5.5e+09 1e+10 inf',7.79681963674402332296e+09,5.53795397600619423994e-02,2.31436997358983424788e-02,0,0.21,2.03247783380123614449e-01,1.79454630673152426556e-01,2.54519790020958702747e-01,9,1.80000006083411097533e+09,-4.0);
INSERT INTO "calibrations" VALUES(2,2,1.80000009799563479417e+09,'drill','8.5e+09 0.33 917 1000 5.5e+09 1e+10 inf',NULL,5.45214617564541426109e-02,2.31436997358983424788e-02,0,0.23,2.03247783380123614449e-01,1.79454630673152426556e-01,2.54519790020958702747e-01,9,1.80000006083411097533e+09,-4.0);
INSERT INTO "calibrations" VALUES(3,3,1.79982729799563479422e+09,'hole','8.5e+09 0.33 917 1000 5.5e+09 1e+10 inf',NULL,0.0,0.0,0,0.05,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "calibrations" VALUES(4,3,1.79991369799563479424e+09,'hole','8.5e+09 0.33 917 1000 5.5e+09 1e+10 inf',NULL,0.0,0.0,0,0.07,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "calibrations" VALUES(5,4,1.80000009799563479417e+09,'two-shot','8.5e+09 0.33 917 1000 5.5e+09 1e+10 inf',8000000000.0,1.15775907232455541745e-02,0.04,0,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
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
, chance_per_hour REAL NOT NULL DEFAULT 0);
INSERT INTO "events" VALUES(1,1.80000000408558106417e+09,'microphone',1,3.40855810244738677283e+01,'44f98726e97c407e8127767199c2f862',0.0,1.57235516006181654802e+02,1.57235516006181663684e+00,4.52411220638509692371e-01,1.96521853809169364524e+01,0.9,1.97937221584113809402e-01,-4.0,0.0);
INSERT INTO "events" VALUES(2,1.80000001630839657779e+09,'microphone',1,4.63083966241488766959e+01,'c1da72f2b4884b5fa57f549a085c78f3',0.0,1.49647501802775195756e+02,1.49647501802775195756e+00,4.71755294830993154864e-01,2.02318728618200580635e+01,0.9,2.07973732596413413142e-01,-4.0,0.0);
INSERT INTO "events" VALUES(3,1.80000003128869271278e+09,'microphone',1,6.12886926823102413681e+01,'1f73640466a343188efe210c8d0c47e6',0.0,1.53127155884683446634e+02,1.531271558846834413e+00,4.01152448849597553781e-01,1.98228619809303800991e+01,0.9,2.03247783380123614449e-01,-4.0,0.0);
INSERT INTO "events" VALUES(4,1.80000004332275223735e+09,'microphone',1,7.33227521012649674503e+01,'b07df57f2c7a4ae0b23fcf0c1652294d',0.0,1.56993002204213780714e+02,1.56993002204213771832e+00,3.04293773602221484519e-01,2.07335649330622331367e+01,0.9,1.98242981411628799159e-01,-4.0,0.0);
INSERT INTO "events" VALUES(5,1.80000006083411097533e+09,'microphone',1,9.08341107875012170307e+01,'ad75600763074740b2dd616ba2e62d3a',0.0,1.52213423029204903964e+02,1.52213423029204908409e+00,0.276532263818529,1.55894034366001079661e+01,0.9,2.04467864748010708098e-01,-4.0,0.0);
INSERT INTO "events" VALUES(6,1.800000062546782732e+09,'microphone',1,9.25467825674568729272e+01,'6e981efa4d344ee0867500703d41673a',0.0,1.58434719462298062358e+02,1.58434719462298057024e+00,3.06017879014361338096e-01,1.65377162451745576277e+01,0.9,1.96439031906124411674e-01,-4.0,0.0);
INSERT INTO "events" VALUES(7,1.8000000730613894463e+09,'microphone',1,1.03061389306137257898e+02,'d47e212858c448b0b13c40071eec57ce',0.0,1.52006001502651344027e+02,1.52006001502651333368e+00,2.63798711093113646963e-01,1.80407109025917158362e+01,0.9,2.04746871579230133031e-01,-4.0,0.0);
INSERT INTO "events" VALUES(8,1.80000008232943534847e+09,'microphone',1,1.12329435198074520482e+02,'3a7eabae3c7441d08e7b665b84f155f6',0.0,1.54332469830022091629e+02,1.54332469830022089851e+00,5.72959126583410860433e-01,2.30336215765289722403e+01,0.9,2.01660459950403214701e-01,-4.0,0.0);
INSERT INTO "events" VALUES(9,1.80000008445172786711e+09,'microphone',1,1.14451727622772281734e+02,'4887fa6013d14074b4ccf08da5f1d1ad',0.0,1.43458010573684475725e+02,1.43458010573684480171e+00,1.16661415134849233421e-01,1.71261395397241891203e+01,0.9,2.16946679970356354205e-01,-4.0,0.0);
INSERT INTO "events" VALUES(10,1.80000009699563479426e+09,'microphone',1,1.26995634667281024124e+02,'d8aed40045e240a1bcab701a8318e3f5',0.0,1.53655263614259581569e+02,1.53655263614259585125e+00,3.33820683615734525861e-01,1.9086609655112816597e+01,0.9,2.02549233183275917413e-01,-4.0,0.0);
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
INSERT INTO "outbox" VALUES(1,'microphone','44f98726e97c407e8127767199c2f862','event','{"type": "event", "offset_s": 0.0, "accepted": true, "frequency_hz": 157.24, "frequency_sd_hz": 1.57, "thickness_m": 0.19794, "tone_duration_s": 0.452, "snr_db": 19.7, "score": 0.9, "air_temp_c": -4.0, "time": "2027-01-15T08:00:04.085Z", "source": "microphone", "id": "44f98726e97c407e8127767199c2f862"}');
INSERT INTO "outbox" VALUES(2,'microphone','c1da72f2b4884b5fa57f549a085c78f3','event','{"type": "event", "offset_s": 0.0, "accepted": true, "frequency_hz": 149.65, "frequency_sd_hz": 1.5, "thickness_m": 0.20797, "tone_duration_s": 0.472, "snr_db": 20.2, "score": 0.9, "air_temp_c": -4.0, "time": "2027-01-15T08:00:16.308Z", "source": "microphone", "id": "c1da72f2b4884b5fa57f549a085c78f3"}');
INSERT INTO "outbox" VALUES(3,'microphone','1f73640466a343188efe210c8d0c47e6','event','{"type": "event", "offset_s": 0.0, "accepted": true, "frequency_hz": 153.13, "frequency_sd_hz": 1.53, "thickness_m": 0.20325, "tone_duration_s": 0.401, "snr_db": 19.8, "score": 0.9, "air_temp_c": -4.0, "time": "2027-01-15T08:00:31.288Z", "source": "microphone", "id": "1f73640466a343188efe210c8d0c47e6"}');
INSERT INTO "outbox" VALUES(4,'microphone','b07df57f2c7a4ae0b23fcf0c1652294d','event','{"type": "event", "offset_s": 0.0, "accepted": true, "frequency_hz": 156.99, "frequency_sd_hz": 1.57, "thickness_m": 0.19824, "tone_duration_s": 0.304, "snr_db": 20.7, "score": 0.9, "air_temp_c": -4.0, "time": "2027-01-15T08:00:43.322Z", "source": "microphone", "id": "b07df57f2c7a4ae0b23fcf0c1652294d"}');
INSERT INTO "outbox" VALUES(5,'microphone','ad75600763074740b2dd616ba2e62d3a','event','{"type": "event", "offset_s": 0.0, "accepted": true, "frequency_hz": 152.21, "frequency_sd_hz": 1.52, "thickness_m": 0.20447, "tone_duration_s": 0.277, "snr_db": 15.6, "score": 0.9, "air_temp_c": -4.0, "time": "2027-01-15T08:01:00.834Z", "source": "microphone", "id": "ad75600763074740b2dd616ba2e62d3a"}');
INSERT INTO "outbox" VALUES(6,'microphone','6e981efa4d344ee0867500703d41673a','event','{"type": "event", "offset_s": 0.0, "accepted": true, "frequency_hz": 158.43, "frequency_sd_hz": 1.58, "thickness_m": 0.19644, "tone_duration_s": 0.306, "snr_db": 16.5, "score": 0.9, "air_temp_c": -4.0, "time": "2027-01-15T08:01:02.546Z", "source": "microphone", "id": "6e981efa4d344ee0867500703d41673a"}');
INSERT INTO "outbox" VALUES(7,'microphone','d47e212858c448b0b13c40071eec57ce','event','{"type": "event", "offset_s": 0.0, "accepted": true, "frequency_hz": 152.01, "frequency_sd_hz": 1.52, "thickness_m": 0.20475, "tone_duration_s": 0.264, "snr_db": 18.0, "score": 0.9, "air_temp_c": -4.0, "time": "2027-01-15T08:01:13.061Z", "source": "microphone", "id": "d47e212858c448b0b13c40071eec57ce"}');
INSERT INTO "outbox" VALUES(8,'microphone','3a7eabae3c7441d08e7b665b84f155f6','event','{"type": "event", "offset_s": 0.0, "accepted": true, "frequency_hz": 154.33, "frequency_sd_hz": 1.54, "thickness_m": 0.20166, "tone_duration_s": 0.573, "snr_db": 23.0, "score": 0.9, "air_temp_c": -4.0, "time": "2027-01-15T08:01:22.329Z", "source": "microphone", "id": "3a7eabae3c7441d08e7b665b84f155f6"}');
INSERT INTO "outbox" VALUES(9,'microphone','4887fa6013d14074b4ccf08da5f1d1ad','event','{"type": "event", "offset_s": 0.0, "accepted": true, "frequency_hz": 143.46, "frequency_sd_hz": 1.43, "thickness_m": 0.21695, "tone_duration_s": 0.117, "snr_db": 17.1, "score": 0.9, "air_temp_c": -4.0, "time": "2027-01-15T08:01:24.451Z", "source": "microphone", "id": "4887fa6013d14074b4ccf08da5f1d1ad"}');
INSERT INTO "outbox" VALUES(10,'microphone','1ce9a4993ae944cf8e812a59882ba6d0','alert','{"type": "alert", "level": "marginal", "reason": "The ice reads thick enough for a person on foot, but it takes more cracks, and varied ones, to rule out an animal or a machine.", "thickness_m": 0.20324778338012361, "thickness_low_m": 0.17945463067315243, "thickness_high_m": 0.2545197900209587, "activity": "on_foot", "required_m": 0.1, "events_used": 9, "air_temp_c": -4.0, "thaw_debt_degree_days": 0.0, "kind": "level_changed", "previous_level": "unknown", "time": "2027-01-15T08:01:24.451Z", "source": "microphone", "id": "1ce9a4993ae944cf8e812a59882ba6d0", "evidence_age_s": 0.0}');
INSERT INTO "outbox" VALUES(11,'microphone','d8aed40045e240a1bcab701a8318e3f5','event','{"type": "event", "offset_s": 0.0, "accepted": true, "frequency_hz": 153.66, "frequency_sd_hz": 1.54, "thickness_m": 0.20255, "tone_duration_s": 0.334, "snr_db": 19.1, "score": 0.9, "air_temp_c": -4.0, "time": "2027-01-15T08:01:36.995Z", "source": "microphone", "id": "d8aed40045e240a1bcab701a8318e3f5"}');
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
, thaw_debt_degree_days REAL);
INSERT INTO "states" VALUES(1,1800000000.0,'microphone',1,30.0,'unknown','Too few cracks that agree have been heard to tell the thickness.',NULL,NULL,NULL,'on_foot',0.1,0,NULL,NULL,1,'{"on_foot": "unknown", "snowmobile": "unknown", "side_by_side": "unknown", "small_car": "unknown"}',0.0);
INSERT INTO "states" VALUES(2,1.80000008445172786711e+09,'microphone',1,1.14451727622772281734e+02,'marginal','The ice reads thick enough for a person on foot, but it takes more cracks, and varied ones, to rule out an animal or a machine.',2.03247783380123614449e-01,1.79454630673152426556e-01,2.54519790020958702747e-01,'on_foot',0.1,9,0.0,-4.0,1,'{"on_foot": "marginal", "snowmobile": "marginal", "side_by_side": "marginal", "small_car": "unsafe"}',0.0);
CREATE INDEX events_by_date ON events (unix_s);
CREATE INDEX events_by_boot ON events (boot, boot_s) WHERE boot IS NOT NULL;
CREATE INDEX states_by_date ON states (unix_s);
CREATE INDEX states_by_boot ON states (boot, boot_s) WHERE boot IS NOT NULL;
CREATE INDEX turns_by_date ON states (unix_s) WHERE is_turn;
CREATE INDEX alerts_by_date ON alerts (unix_s);
CREATE INDEX air_by_date ON air (unix_s);
CREATE INDEX air_by_boot ON air (boot, boot_s) WHERE boot IS NOT NULL;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('calibrations',5);
COMMIT;
