PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE runs (
        ordinal  INTEGER PRIMARY KEY,
        run      INTEGER NOT NULL UNIQUE,
        base     INTEGER NOT NULL,  -- The id of an event is this plus its number.
        last     INTEGER NOT NULL,  -- The number of the last event.
        clock    INTEGER NOT NULL,  -- In milliseconds, at the last write: the clock that tells ages,
        wall     INTEGER NOT NULL,  -- and the time since the epoch.
        finished INTEGER NOT NULL);
INSERT INTO runs VALUES(1,-4213175792327670436,0,6,2519,1798135509655,1);
CREATE TABLE events (
        id       INTEGER PRIMARY KEY,
        run      INTEGER NOT NULL,
        number   INTEGER NOT NULL,
        clock    INTEGER NOT NULL,
        kind     INTEGER NOT NULL,
        source   TEXT NOT NULL,
        epc      BLOB,              -- These three are for filters.
        rssi     REAL,
        antennas INTEGER,
        line     TEXT NOT NULL,
        crc      INTEGER NOT NULL);
INSERT INTO events VALUES(1,-4213175792327670436,1,257,6,'dock',NULL,NULL,NULL,replace('{"event":"reader","reader":"dock","time":1798135507393257,"state":"ready","reason":"","cursor":"c587caf07208c55c-1"}\n','\n',char(10)),3298441983);
INSERT INTO events VALUES(2,-4213175792327670436,2,292,1,'dock',X'3074257bf7194e4000001a85',-50.0,1,replace('{"event":"arrived","reader":"dock","epc":"3074257BF7194E4000001A85","time":1798135507428104,"pc":12288,"antenna":1,"rssi":-50.0,"frequency":865700,"count":1,"uri":"urn:epc:id:sgtin:0614141.812345.6789","cursor":"c587caf07208c55c-2"}\n','\n',char(10)),4110209168);
INSERT INTO events VALUES(3,-4213175792327670436,3,1973,4,'dock',NULL,NULL,NULL,replace('{"event":"pin","reader":"dock","time":1798135509108878,"pin":"gpio2","level":true,"cursor":"c587caf07208c55c-3"}\n','\n',char(10)),3600616123);
INSERT INTO events VALUES(4,-4213175792327670436,4,2509,6,'dock',NULL,NULL,NULL,replace('{"event":"reader","reader":"dock","time":1798135509645138,"state":"recovering","reason":"rfidd is letting go of it","cursor":"c587caf07208c55c-4"}\n','\n',char(10)),4209278503);
INSERT INTO events VALUES(5,-4213175792327670436,5,2509,2,'dock',X'3074257bf7194e4000001a85',-50.0,1,replace('{"event":"departed","reader":"dock","epc":"3074257BF7194E4000001A85","time":1798135509611941,"pc":12288,"antenna":1,"rssi":-50.0,"frequency":866300,"count":235,"uri":"urn:epc:id:sgtin:0614141.812345.6789","first-time":1798135507428104,"peak-time":1798135507428104,"peak-rssi":-50.0,"peak-antenna":1,"cursor":"c587caf07208c55c-5"}\n','\n',char(10)),3787652838);
INSERT INTO events VALUES(6,-4213175792327670436,6,2509,6,'dock',NULL,NULL,NULL,replace('{"event":"reader","reader":"dock","time":1798135509645394,"state":"gone","reason":"rfidd has let go of its port","cursor":"c587caf07208c55c-6"}\n','\n',char(10)),3676000805);
COMMIT;
PRAGMA user_version = 1;
