"""The server's procedures: the only way in for a device, and for the review page's writes.

Those that are alike for every kind of record are made here, from `store.kinds`. The others are in
`routines/`, whose `devices.sql` says whose rights they run with.
"""

from collections.abc import Iterable, Iterator
from importlib.resources import files

from afscreen.mysql.errors import ERASED
from afscreen.store.columns import Column, Form
from afscreen.store.kinds import KINDS, PARENT_TABLES, Kind, amending_sql
from afscreen.store.seals import digest

_NUMBERS = {
    Form.INTEGER: r"\A-?[0-9]{1,10}\Z",
    Form.REAL: r"\A-?[0-9]{1,20}([.][0-9]{1,30})?(e[+-]?[12]?[0-9]{1,2})?\Z",
}


def _catching_up(parent: str) -> str:
    """A restore can take away a screen or a session, and leave its amendments."""
    amended = f"EXISTS (SELECT 1 FROM amendments WHERE {parent} = p_id)"
    return f"IF {amended} THEN {amending_sql(parent, 'p_id')}; END IF;"


#: What follows from a new record. It is done for a repeat too, in case a crash came between.
_CONSEQUENCES = {
    "sessions": _catching_up("session_id"),
    "screens": _catching_up("screen_id")
    + " IF EXISTS (SELECT 1 FROM twelve_leads WHERE screen_id = p_id)"
    " THEN CALL refresh_screen(p_id); END IF;",
    "amendments": "; ".join(amending_sql(p, f"p_{p}") for p in PARENT_TABLES) + ";",
    "readings": "CALL refresh_screen(p_screen_id);",
    "twelve_leads": "CALL refresh_screen(p_screen_id);",
    "session_ends": "DELETE FROM live_status WHERE session_id = p_session_id;",
}

#: The times whose `clock_trusted` the server may overrule.
_JUDGED_TIMES = {"screens": "recorded_at", "sessions": "started_at", "map_alarms": "occurred_at"}


def definitions() -> Iterator[str]:
    """SQL that makes every procedure afresh."""
    for file in sorted((files("afscreen.mysql") / "routines").iterdir(), key=lambda f: f.name):
        yield file.read_text(encoding="utf-8")
    for kind in KINDS:
        yield _add(kind)
        if kind.released:
            yield _add_as_released(kind)
    yield _held()


def _add(kind: Kind) -> str:
    """`add_to_<table>(device id, seal, the columns in order)`, each value as text or bytes."""
    names = [column.name for column in kind.columns]
    subject = f"COALESCE({_values(kind.parents)}, '')" if kind.parents else "p_id"
    owners = (f"(SELECT device_id FROM {t} WHERE id = p_{c})" for c, t in kind.parents.items())
    find_owner = (
        f"SET v_owner = COALESCE({', '.join(owners)}); CALL admit_owner(p_device_id, v_owner);"
    )
    time = _JUDGED_TIMES.get(kind.table)
    body = f"""
        DECLARE v_owner CHAR(32) DEFAULT p_device_id;
        DECLARE v_fault VARCHAR(128);
        CALL admit(p_device_id, {kind.by_page});
        SET v_fault = CASE
            WHEN NOT (p_checksum <=> {_seal(kind)}) THEN 'its checksum does not match its content'
            {" ".join(_faults(column) for column in kind.columns)}
        END;
        IF v_fault IS NOT NULL THEN
            SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = v_fault;
        ELSEIF EXISTS (SELECT 1 FROM erasures WHERE id = {subject}) THEN
            SIGNAL SQLSTATE '45000' SET MYSQL_ERRNO = {ERASED}, MESSAGE_TEXT = 'it was erased';
        END IF;
        {find_owner if kind.parents else ""}
        {f"CALL judge_clock(p_{time}, p_clock_trusted);" if time else ""}
        BEGIN
            DECLARE EXIT HANDLER FOR 1062
                IF NOT EXISTS (
                    SELECT 1 FROM {kind.table} WHERE id = p_id AND checksum = p_checksum
                ) THEN
                    SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'a different record has the same id';
                END IF;
            INSERT INTO {kind.table} (device_id, received_at, checksum, {", ".join(names)})
            VALUES (v_owner, UTC_TIMESTAMP(6), p_checksum, {_values(names)});
        END;
        {_CONSEQUENCES.get(kind.table, "")}
    """
    return _procedure(f"add_to_{kind.table}", _parameters(kind.columns), body)


def _add_as_released(kind: Kind) -> str:
    """`add_<table>`, as release 0.1.0 calls it. Its devices are told that an erased record came."""
    columns = [column for column in kind.columns if column.name not in kind.added]
    defaults = [kind.added[column.name] for column in kind.columns[len(columns) :]]
    arguments = [
        _values(["device_id", "checksum", *(column.name for column in columns)]),
        *("NULL" if default is None else f"'{default!s}'" for default in defaults),
    ]
    body = f"""
        DECLARE EXIT HANDLER FOR {ERASED} BEGIN END;
        CALL add_to_{kind.table}({", ".join(arguments)});
    """
    return _procedure(f"add_{kind.table}", _parameters(columns), body)


def _held() -> str:
    """`held(device id, JSON of [table, id] pairs)`: each one's checksum, or NULL if it is gone."""
    text = "VARCHAR(32) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin"
    lookups = (
        f"WHEN '{kind.table}' THEN (SELECT checksum FROM {kind.table} WHERE id = asked.record_id)"
        for kind in KINDS
    )
    body = f"""
        CALL admit(p_device_id, FALSE);
        SELECT record_id, CASE record_table {" ".join(lookups)} END AS checksum,
            EXISTS (SELECT 1 FROM erasures WHERE id = asked.record_id) AS erased
        FROM JSON_TABLE(p_asked, '$[*]' COLUMNS (
            record_table {text} PATH '$[0]', record_id {text} PATH '$[1]'
        )) AS asked;
    """
    return _procedure("held", "p_device_id TEXT, p_asked MEDIUMTEXT", body)


def _seal(kind: Kind) -> str:
    """The sum that `store.seals` describes. CONCAT_WS leaves out a NULL."""
    parts = []
    for column in kind.columns:
        part = f"IFNULL(SHA2(p_{column.name}, 256), '')"
        if column.name in kind.added:
            part = f"CONCAT('{column.name}=', NULLIF({part}, '{digest(kind.added[column.name])}'))"
        parts.append(part)
    return f"SHA2(CONCAT_WS(',', {', '.join(parts)}), 256)"


def _faults(column: Column) -> str:
    """The WHENs that `Column.check` amounts to. Each is safe once those before it have passed."""
    value = f"p_{column.name}"
    faults = [] if column.nullable else [f"{value} IS NULL"]
    if column.max_length is not None:
        faults.append(f"CHAR_LENGTH({value}) > {column.max_length}")
    if pattern := column.pattern or _NUMBERS.get(column.form):
        # In SQL's patterns, \Z would allow a newline at the end.
        literal = pattern.replace(r"\Z", r"\z").replace("\\", "\\\\")
        faults.append(f"{value} NOT REGEXP '{literal}'")
    if column.form in _NUMBERS:
        faults.append(f"{value} + 0e0 NOT BETWEEN {column.low!r} AND {column.high!r}")
    elif column.form is Form.TIME:
        faults.append(f"SUBSTRING({value}, 9, 2) > DAY(LAST_DAY(CONCAT(LEFT({value}, 8), '01')))")
    elif column.form is Form.JSON:
        faults.append(f"{value} IS NOT NULL AND NOT JSON_VALID({value})")
    return " ".join(f"WHEN {fault} THEN 'its {column.name} is not valid'" for fault in faults)


def _values(names: Iterable[str]) -> str:
    return ", ".join(f"p_{name}" for name in names)


def _parameters(columns: Iterable[Column]) -> str:
    typed = (
        f"p_{c.name} {'MEDIUMBLOB' if c.form is Form.BYTES else 'MEDIUMTEXT'}" for c in columns
    )
    return ", ".join(["p_device_id CHAR(32)", "p_checksum TEXT", *typed])


def _procedure(name: str, parameters: str, body: str) -> str:
    return (
        f"DROP PROCEDURE IF EXISTS {name}; CREATE PROCEDURE {name}({parameters}) BEGIN {body} END"
    )
