-- A store of version 1, as release 0.1.0 wrote it for two simulated PEG spots.
-- It stands for the stores that users have, so it is never edited or made again.
PRAGMA application_id = 1953457783;
PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE acquisitions (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        fingerprint TEXT NOT NULL UNIQUE,
        size_bytes INTEGER NOT NULL
    );
INSERT INTO "acquisitions" VALUES(1,'40df43744b48cffa47cc148cee7fe8c9de9383f0362e7cd915d0ff716ef4453b',120683);
INSERT INTO "acquisitions" VALUES(2,'8e4dccaccffe60adb30e3f10b4aa69f2165d9e7bec88280c9399e32faa8d09c9',120683);
CREATE TABLE alerts (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        kind TEXT NOT NULL,
        subject TEXT NOT NULL,
        severity TEXT NOT NULL,
        summary TEXT NOT NULL,
        count INTEGER NOT NULL,
        fired_at REAL NOT NULL,
        resolved_at REAL,
        acknowledged_at REAL,
        notified_count INTEGER NOT NULL DEFAULT 0
    );
CREATE TABLE bodies (
        seq INTEGER PRIMARY KEY REFERENCES results,
        json TEXT NOT NULL
    );
INSERT INTO "bodies" VALUES(1,'{"schema":1,"seq":1,"supersedes":null,"stored_at":"2026-12-20T08:53:03.653+00:00","version":"0.1.0","source":{"path":"/exports/C2H4O-1500/0_A2/1/1SLin/fid","index":0,"format":"bruker","sha256":"6a09a1830a5c5ebfd75f439d5efb6742c162b5b6e728b0a5323ffcddf66c5c6a","sample":"C2H4O-1500","spot":"A2","acquired_at":"2026-12-20T08:52:55.411+00:00","shots":500,"mode":"linear","polarity":"positive"},"method":{"name":"default","digest":"44136fa355b3678a","role":"sample"},"spectrum":{"points":30000,"mz_min":284.81504391364456,"mz_max":3643.7160874218985,"base_peak_mz":1450.2574481655581,"total_counts":1380289},"processing":{"sampling":"digitiser","baseline":"valley","resampling":"partial_integration","grid_step_u":0.17511},"calibration":{"source":"file","calibrant_seq":null,"correction":null,"spacing_error_ppm":-55.6,"mass_error_ppm":null,"internal":null,"mass_error_after_ppm":null},"repeat":{"mass":44.0502,"formula":"C2H4O","name":"PEG","snr":778.7,"mass_type":"average","mass_uncertainty":0.0049,"alternatives":[{"name":"PVA","formula":"C2H4O","mass":44.0526}]},"signal_range":{"mz_min":676.4,"mz_max":2659.4},"windowed_snr":{"width_u":396.6,"threshold":4.0,"mz":[478.0,522.1,566.2,610.3,654.3,698.4,742.5,786.5,830.6,874.7,918.7,962.8,1006.9,1050.9,1095.0,1139.1,1183.1,1227.2,1271.3,1315.3,1359.4,1403.5,1447.6,1491.6,1535.7,1579.8,1623.8,1667.9,1712.0,1756.0,1800.1,1844.2,1888.2,1932.3,1976.4,2020.4,2064.5,2108.6,2152.7,2196.7,2240.8,2284.9,2328.9,2373.0,2417.1,2461.1,2505.2,2549.3,2593.3,2637.4,2681.5,2725.5,2769.6,2813.7,2857.7,2901.8,2945.9,2990.0,3034.0,3078.1,3122.2,3166.2,3210.3,3254.4,3298.4,3342.5,3386.6,3430.6,3474.7],"snr":[-0.1,0.1,0.8,1.6,1.7,3.0,3.6,5.8,7.2,10.6,15.7,20.4,75.7,173.6,220.0,345.8,468.6,575.0,651.2,666.7,755.3,760.1,778.7,730.1,768.5,754.7,764.7,667.7,635.4,621.8,518.8,515.4,479.1,428.0,362.3,346.2,232.2,193.0,147.6,104.0,73.7,44.6,27.4,16.9,11.9,9.6,6.9,5.1,3.4,1.4,0.7,0.8,1.1,-0.1,-0.1,-0.3,-0.1,-0.0,0.4,-0.1,-0.9,-0.7,-0.1,0.6,1.0,1.0,-0.1,0.1,0.3]},"distribution":{"m_n":1523.24,"m_w":1567.36,"m_z":1611.41,"m_p":1494.7,"dispersity":1.02896,"basis":"ion"},"series":[{"share":1.0,"residual_mass":41.0929,"residual_uncertainty":0.2024,"mass_type":"average","cation":null,"end_groups":null,"reason":"A residual mass known to 0.2 u does not single out any end groups.","distribution":{"m_n":1523.32,"m_w":1567.43,"m_z":1611.47,"m_p":1494.83,"dispersity":1.02896,"basis":"ion"},"regression":{"repeat_mass":44.049923,"repeat_uncertainty":0.000465,"end_mass":41.18689,"end_uncertainty":0.01647},"averaging":{"end_mass":41.09286,"end_uncertainty":0.00375},"candidates":[{"end_groups":"H2O","cation":"Na","name":"H / OH","error_u":0.0883,"score":null},{"end_groups":"C2H6O","cation":"K","name":"dimethyl ether","error_u":-0.0208,"score":null},{"end_groups":"HNaO","cation":"H","name":"H / ONa","error_u":0.0883,"score":null},{"end_groups":"CH2O2","cation":"K","name":"carboxyl / H","error_u":0.0223,"score":null}],"oligomers":[{"n":null,"mz":745.6515,"share":0.00016,"measured":false},{"n":null,"mz":789.7017,"share":0.00019,"measured":false},{"n":null,"mz":834.0241,"share":0.00081,"measured":true},{"n":null,"mz":878.0695,"share":0.00151,"measured":true},{"n":null,"mz":922.1734,"share":0.00295,"measured":true},{"n":null,"mz":966.2113,"share":0.00479,"measured":true},{"n":null,"mz":1010.2601,"share":0.00764,"measured":true},{"n":null,"mz":1054.3301,"share":0.01217,"measured":true},{"n":null,"mz":1098.3938,"share":0.01784,"measured":true},{"n":null,"mz":1142.4541,"share":0.02477,"measured":true},{"n":null,"mz":1186.4899,"share":0.03207,"measured":true},{"n":null,"mz":1230.5395,"share":0.04013,"measured":true},{"n":null,"mz":1274.599,"share":0.04864,"measured":true},{"n":null,"mz":1318.6489,"share":0.05571,"measured":true},{"n":null,"mz":1362.6947,"share":0.06124,"measured":true},{"n":null,"mz":1406.7266,"share":0.0659,"measured":true},{"n":null,"mz":1450.7899,"share":0.06799,"measured":true},{"n":null,"mz":1494.8385,"share":0.06872,"measured":true},{"n":null,"mz":1538.8952,"share":0.0667,"measured":true},{"n":null,"mz":1582.9327,"share":0.06379,"measured":true},{"n":null,"mz":1626.996,"share":0.05832,"measured":true},{"n":null,"mz":1671.0186,"share":0.05258,"measured":true},{"n":null,"mz":1715.1047,"share":0.04598,"measured":true},{"n":null,"mz":1759.1401,"share":0.04022,"measured":true},{"n":null,"mz":1803.1847,"share":0.03393,"measured":true},{"n":null,"mz":1847.203,"share":0.02775,"measured":true},{"n":null,"mz":1891.2326,"share":0.02317,"measured":true},{"n":null,"mz":1935.3475,"share":0.01842,"measured":true},{"n":null,"mz":1979.3675,"share":0.01421,"measured":true},{"n":null,"mz":2023.4102,"share":0.011,"measured":true},{"n":null,"mz":2067.4893,"share":0.00849,"measured":true},{"n":null,"mz":2111.5426,"share":0.00661,"measured":true},{"n":null,"mz":2155.6176,"share":0.00468,"measured":true},{"n":null,"mz":2199.6358,"share":0.00342,"measured":true},{"n":null,"mz":2243.6489,"share":0.00245,"measured":true},{"n":null,"mz":2287.7427,"share":0.00169,"measured":true},{"n":null,"mz":2331.8462,"share":0.00123,"measured":true},{"n":null,"mz":2375.9462,"share":0.00081,"measured":true},{"n":null,"mz":2419.8823,"share":0.00052,"measured":true},{"n":null,"mz":2464.4563,"share":0.00032,"measured":true},{"n":null,"mz":2507.7958,"share":0.00017,"measured":false},{"n":null,"mz":2551.846,"share":0.0001,"measured":false},{"n":null,"mz":2595.8962,"share":0.00012,"measured":false},{"n":null,"mz":2639.9464,"share":0.0001,"measured":false}]}],"condensation":null,"copolymer":null,"quality":{"resolution":null,"asymmetry":1.31,"baseline_ratio":0.007,"saturated_samples":0},"qc":{"verdict":"pass","findings":[]},"notes":[]}');
INSERT INTO "bodies" VALUES(2,'{"schema":1,"seq":2,"supersedes":null,"stored_at":"2026-12-20T08:53:03.721+00:00","version":"0.1.0","source":{"path":"/exports/C2H4O-1500/0_A1/1/1SLin/fid","index":0,"format":"bruker","sha256":"f865827ee2ab5d94b49648914fa04af395787f8f2b2797ad1acfce241c0f0a0e","sample":"C2H4O-1500","spot":"A1","acquired_at":"2026-12-20T08:52:55.393+00:00","shots":500,"mode":"linear","polarity":"positive"},"method":{"name":"default","digest":"44136fa355b3678a","role":"sample"},"spectrum":{"points":30000,"mz_min":284.81504391364456,"mz_max":3643.7160874218985,"base_peak_mz":1450.2574481655581,"total_counts":1402960},"processing":{"sampling":"digitiser","baseline":"valley","resampling":"partial_integration","grid_step_u":0.17511},"calibration":{"source":"file","calibrant_seq":null,"correction":null,"spacing_error_ppm":-66.9,"mass_error_ppm":null,"internal":null,"mass_error_after_ppm":null},"repeat":{"mass":44.0497,"formula":"C2H4O","name":"PEG","snr":912.0,"mass_type":"average","mass_uncertainty":0.0049,"alternatives":[{"name":"PVA","formula":"C2H4O","mass":44.0526}]},"signal_range":{"mz_min":720.6,"mz_max":2923.8},"windowed_snr":{"width_u":396.6,"threshold":4.0,"mz":[478.2,522.3,566.4,610.4,654.5,698.5,742.6,786.7,830.7,874.8,918.9,962.9,1007.0,1051.1,1095.1,1139.2,1183.2,1227.3,1271.4,1315.4,1359.5,1403.6,1447.6,1491.7,1535.8,1579.8,1623.9,1667.9,1712.0,1756.1,1800.1,1844.2,1888.3,1932.3,1976.4,2020.5,2064.5,2108.6,2152.6,2196.7,2240.8,2284.8,2328.9,2373.0,2417.0,2461.1,2505.2,2549.2,2593.3,2637.3,2681.4,2725.5,2769.5,2813.6,2857.7,2901.7,2945.8,2989.9,3033.9,3078.0,3122.0,3166.1,3210.2,3254.2,3298.3,3342.4,3386.4,3430.5,3474.6],"snr":[-1.4,-1.4,-1.4,-0.2,1.2,1.9,3.4,4.8,7.1,11.1,19.9,26.1,46.8,72.3,81.7,85.9,120.7,643.3,709.3,774.8,776.7,794.6,791.5,862.8,797.3,912.0,784.4,616.6,611.0,613.6,630.1,627.2,505.4,404.6,402.3,302.8,255.1,200.1,145.4,116.1,90.5,64.0,55.7,26.7,20.6,12.8,9.2,6.5,4.2,2.3,1.0,0.2,-1.0,-1.4,-1.6,-1.4,-0.9,-0.3,-0.1,-0.1,0.4,0.5,1.2,0.8,-0.1,-0.6,0.0,-0.9,-0.3]},"distribution":{"m_n":1523.21,"m_w":1567.75,"m_z":1612.35,"m_p":1494.74,"dispersity":1.02924,"basis":"ion"},"series":[{"share":1.0,"residual_mass":41.0959,"residual_uncertainty":0.2418,"mass_type":"average","cation":null,"end_groups":null,"reason":"A residual mass known to 0.24 u does not single out any end groups.","distribution":{"m_n":1523.31,"m_w":1567.83,"m_z":1612.42,"m_p":1494.84,"dispersity":1.02923,"basis":"ion"},"regression":{"repeat_mass":44.048911,"repeat_uncertainty":0.000312,"end_mass":41.22309,"end_uncertainty":0.01089},"averaging":{"end_mass":41.09587,"end_uncertainty":0.00245},"candidates":[{"end_groups":"H2O","cation":"Na","name":"H / OH","error_u":0.0914,"score":null},{"end_groups":"C2H6O","cation":"K","name":"dimethyl ether","error_u":-0.0178,"score":null},{"end_groups":"HNaO","cation":"H","name":"H / ONa","error_u":0.0914,"score":null},{"end_groups":"CH2O2","cation":"K","name":"carboxyl / H","error_u":0.0253,"score":null}],"oligomers":[{"n":null,"mz":745.6437,"share":0.00016,"measured":false},{"n":null,"mz":789.7386,"share":0.00028,"measured":true},{"n":null,"mz":833.9238,"share":0.00072,"measured":true},{"n":null,"mz":878.1054,"share":0.00127,"measured":true},{"n":null,"mz":922.1923,"share":0.00304,"measured":true},{"n":null,"mz":966.2812,"share":0.00493,"measured":true},{"n":null,"mz":1010.2757,"share":0.0081,"measured":true},{"n":null,"mz":1054.341,"share":0.01233,"measured":true},{"n":null,"mz":1098.3883,"share":0.01818,"measured":true},{"n":null,"mz":1142.4444,"share":0.02466,"measured":true},{"n":null,"mz":1186.5057,"share":0.03251,"measured":true},{"n":null,"mz":1230.5429,"share":0.04038,"measured":true},{"n":null,"mz":1274.5966,"share":0.04785,"measured":true},{"n":null,"mz":1318.6344,"share":0.05528,"measured":true},{"n":null,"mz":1362.695,"share":0.06169,"measured":true},{"n":null,"mz":1406.7482,"share":0.06581,"measured":true},{"n":null,"mz":1450.7767,"share":0.06777,"measured":true},{"n":null,"mz":1494.8411,"share":0.06832,"measured":true},{"n":null,"mz":1538.8861,"share":0.0664,"measured":true},{"n":null,"mz":1582.935,"share":0.06317,"measured":true},{"n":null,"mz":1626.9815,"share":0.05872,"measured":true},{"n":null,"mz":1671.0347,"share":0.05277,"measured":true},{"n":null,"mz":1715.07,"share":0.0463,"measured":true},{"n":null,"mz":1759.1213,"share":0.04001,"measured":true},{"n":null,"mz":1803.169,"share":0.03385,"measured":true},{"n":null,"mz":1847.2316,"share":0.02813,"measured":true},{"n":null,"mz":1891.2895,"share":0.02285,"measured":true},{"n":null,"mz":1935.3296,"share":0.01834,"measured":true},{"n":null,"mz":1979.3804,"share":0.01415,"measured":true},{"n":null,"mz":2023.4489,"share":0.01125,"measured":true},{"n":null,"mz":2067.4724,"share":0.00839,"measured":true},{"n":null,"mz":2111.4206,"share":0.00636,"measured":true},{"n":null,"mz":2155.5516,"share":0.00453,"measured":true},{"n":null,"mz":2199.5715,"share":0.00333,"measured":true},{"n":null,"mz":2243.6727,"share":0.00249,"measured":true},{"n":null,"mz":2287.6706,"share":0.00177,"measured":true},{"n":null,"mz":2331.7128,"share":0.00127,"measured":true},{"n":null,"mz":2375.8266,"share":0.00093,"measured":true},{"n":null,"mz":2420.1227,"share":0.00065,"measured":true},{"n":null,"mz":2463.7468,"share":0.00038,"measured":true},{"n":null,"mz":2508.0571,"share":0.00021,"measured":true},{"n":null,"mz":2550.739,"share":0.00011,"measured":true},{"n":null,"mz":2594.7694,"share":0.00014,"measured":true}]}],"condensation":null,"copolymer":null,"quality":{"resolution":null,"asymmetry":1.32,"baseline_ratio":0.007,"saturated_samples":0},"qc":{"verdict":"pass","findings":[]},"notes":[]}');
CREATE TABLE files (
        path TEXT PRIMARY KEY,
        signature TEXT,
        fingerprint TEXT
    ) WITHOUT ROWID;
INSERT INTO "files" VALUES('/exports/C2H4O-1500/0_A1/1/1SLin/fid','120000:1797756775393658138:1797756775393658138 674:1797756775393526953:1797756775393526953 674:1797756775393616777:1797756775393616777','8e4dccaccffe60adb30e3f10b4aa69f2165d9e7bec88280c9399e32faa8d09c9');
INSERT INTO "files" VALUES('/exports/C2H4O-1500/0_A2/1/1SLin/fid','120000:1797756775412206971:1797756775412206971 674:1797756775412106610:1797756775412106610 674:1797756775412171270:1797756775412171270','40df43744b48cffa47cc148cee7fe8c9de9383f0362e7cd915d0ff716ef4453b');
CREATE TABLE jobs (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        path TEXT NOT NULL,
        folder TEXT NOT NULL,
        fingerprint TEXT NOT NULL,
        size_bytes INTEGER NOT NULL,
        priority REAL NOT NULL,
        live INTEGER NOT NULL,
        seen_at REAL NOT NULL,
        is_calibrant INTEGER NOT NULL,
        attempts INTEGER NOT NULL DEFAULT 0
    );
CREATE TABLE methods (
        name TEXT NOT NULL,
        digest TEXT NOT NULL,
        json TEXT NOT NULL,
        PRIMARY KEY (name, digest)
    ) WITHOUT ROWID;
INSERT INTO "methods" VALUES('default','44136fa355b3678a','{"name":"default","role":"sample","polymer":{"repeat":null,"comonomer":null,"end_groups":[],"cations":[],"lost_molecule":null,"triblock":false},"input":{"axis":"auto","time_unit":"auto","axis_column":null,"intensity_column":null,"kind":"auto","peak_direction":"auto","jacobian_applied":false},"calibration":null,"mass_correction":null,"calibrant":{"masses":[],"valid_for_h":12.0},"processing":{"mz_min":null,"mz_max":null,"baseline":"auto","snip_half_width_u":50.0,"resampling":"partial_integration","mass_weighted_autocorrelation":false,"repeat_min_u":19.5,"repeat_max_u":1020.0,"calibration_uncertainty_ppm":50.0,"recalibrate":false,"use_calibrant":true,"kendrick_divisor":1},"limits":{"min_snr":15.0,"max_edge_height":0.05,"max_mass_error_ppm":300.0,"max_contamination":0.05,"max_saturated_samples":0,"min_resolution":null,"max_asymmetry":1.9,"max_baseline_ratio":0.5,"max_interference":1.0,"broad_dispersity":1.2,"m_n":null,"m_w":null,"dispersity":null,"fraction_a":null,"pdr":null,"min_explained":0.7,"min_series_share":0.5},"control_chart":{"guide_runs":20,"guide_from":null},"repeat_units":{},"end_group_names":{}}');
CREATE TABLE outbox (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        channel TEXT NOT NULL,
        json TEXT NOT NULL,
        queued_at REAL NOT NULL,
        due_at REAL NOT NULL,
        attempts INTEGER NOT NULL DEFAULT 0
    );
CREATE TABLE results (
        seq INTEGER PRIMARY KEY AUTOINCREMENT,
        current INTEGER NOT NULL DEFAULT 1,
        path TEXT NOT NULL,
        spectrum_index INTEGER NOT NULL,
        folder TEXT NOT NULL,
        fingerprint TEXT NOT NULL,
        live INTEGER NOT NULL,
        seen_at REAL NOT NULL,
        measured_at REAL NOT NULL,
        stored_at REAL NOT NULL,
        verdict TEXT NOT NULL,
        sample TEXT,
        spot TEXT,
        method TEXT NOT NULL,
        role TEXT NOT NULL
    );
INSERT INTO "results" VALUES(1,1,'/exports/C2H4O-1500/0_A2/1/1SLin/fid',0,'/exports','40df43744b48cffa47cc148cee7fe8c9de9383f0362e7cd915d0ff716ef4453b',0,1.79775678194890403747e+09,1797756775.411,1.79775678365340089797e+09,'pass','C2H4O-1500','A2','default','sample');
INSERT INTO "results" VALUES(2,1,'/exports/C2H4O-1500/0_A1/1/1SLin/fid',0,'/exports','8e4dccaccffe60adb30e3f10b4aa69f2165d9e7bec88280c9399e32faa8d09c9',0,1.7977567819491846561e+09,1797756775.393,1.79775678372109389306e+09,'pass','C2H4O-1500','A1','default','sample');
CREATE TABLE silences (kind TEXT PRIMARY KEY, until REAL NOT NULL) WITHOUT ROWID;
CREATE INDEX jobs_by_priority ON jobs (priority);
CREATE INDEX calibrant_jobs ON jobs (folder) WHERE is_calibrant;
CREATE INDEX jobs_by_path ON jobs (path);
CREATE INDEX jobs_by_fingerprint ON jobs (fingerprint);
CREATE INDEX results_by_path ON results (path);
CREATE INDEX results_by_sample ON results (sample);
CREATE INDEX live_results ON results (folder, seq) WHERE live;
CREATE INDEX live_failures ON results (folder, seq) WHERE live AND verdict IN ('fail', 'error');
CREATE INDEX calibrant_results ON results (folder, measured_at) WHERE role = 'calibrant';
CREATE INDEX reference_results ON results (method, measured_at) WHERE role = 'reference';
CREATE UNIQUE INDEX firing_alerts ON alerts (kind, subject) WHERE resolved_at IS NULL;
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('acquisitions',2);
INSERT INTO "sqlite_sequence" VALUES('jobs',2);
INSERT INTO "sqlite_sequence" VALUES('results',2);
COMMIT;
