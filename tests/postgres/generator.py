"""Seeded random queries that mean the same in Coppice and in PostgreSQL, over one table of awkward values."""
import datetime
import json
import random
import re
import uuid
from decimal import Decimal

ZONES = ['UTC', 'UTC', 'Europe/Berlin', 'America/New_York', 'Asia/Kolkata', 'Asia/Kathmandu', 'Australia/Lord_Howe',
         'America/St_Johns', 'America/Sao_Paulo', 'Pacific/Apia', 'Africa/Casablanca']
# Instants at which one of those zones changed its clocks. Apia skipped a whole day, and Sao Paulo a midnight.
CHANGES = ['2025-03-30 01:00', '2025-10-26 01:00', '2025-03-09 07:00', '2025-11-02 06:00', '2025-04-05 15:00',
           '2025-10-04 15:30', '2025-03-09 05:30', '2018-11-04 03:00', '2019-02-17 02:00', '2011-12-30 10:00',
           '2024-02-29 12:00', '1985-12-31 18:30', '2045-03-26 01:00']
WORDS = ['', 'a', 'web', 'app', 'a,b', 'x y', 'NULL', 'say "hi"', "it's", 'é', 'back\\slash', '12', 'a_1,b-2']
SPANS = ['1 day', '24 hours', '-1 day', '1 mon', '30 min', '1 year 2 days -03:00', '1:02.5']

# Each column's SQL type, and the kind of expression that it is.
COLUMNS = {
    'k': ('integer', 'small'), 'i': ('integer', 'int'), 'l': ('bigint', 'big'), 'price': ('numeric(10, 2)', 'dec'),
    'rate': ('numeric(8, 6)', 'dec'), 'wide': ('numeric(30, 8)', 'dec'), 'fine': ('numeric(38, 20)', 'dec'),
    'f': ('double precision', 'real'), 's': ('text', 'text'), 'b': ('boolean', 'bool'), 'd': ('date', 'date'),
    'ts': ('timestamp', 'ts'), 'tz': ('timestamptz', 'tz'), 'tm': ('time', 'time'), 'iv': ('interval', 'span'),
    'u': ('uuid', 'uuid'), 'y': ('bytea', 'bytes'), 'j': ('jsonb', 'json'), 'ns': ('integer[]', 'ints'),
    'ss': ('text[]', 'texts')}

# The ways to make each kind of expression. {kind} is an expression of that kind. {kind?} is a quoted literal or an
# untyped parameter, which must take its type from the place. A quotient's last digits may differ from PostgreSQL's,
# so no form subtracts two of them.
FORMS = {
    'small': ['abs({int}) % 5', 'coalesce(cardinality({ints}), 0)', 'length({text}) % 4'],
    'int': ['{int} + {int}', '{int} - {small}', '{int} * {small}', '{int} / nullif({int}, 0)',
            '{int} % nullif({int}, 0)', '{int} & {int}', '{int} | {int}', '{int} # {int}', '~ {int}',
            '{small} << {small}', '{int} >> {small}', '({ints})[{small}]', 'array_position({ints}, {small})',
            '{date} - {date}', 'octet_length({bytes})', 'width_bucket({dec}, -10, 90.5, 20)',
            'CAST({dec} % 1000 AS integer)', 'CAST({half} AS integer)', 'CAST({quotient} % 1000 AS integer)'],
    'big': ['{big} + {int}', '{big} / nullif({int}, 0)', '{big} % nullif({big}, 0)', '{big} & {big}',
            '{big} >> {small}', 'CAST({int} AS bigint) * {int}', 'CAST({big} AS bigint) << {small}'],
    'dec': ['{dec} + {dec}', '{dec} - {dec}', '{dec} * {dec}', '{dec} * {int}', '{big} + {dec}', '- {dec}',
            'abs({dec})', '{dec} + {dec?}', '{dec?} * {dec}', 'coalesce({dec?}, {dec})',
            'greatest({dec}, {dec?}, {int})', 'nullif({dec}, {dec?})', 'CASE WHEN {bool} THEN {dec?} ELSE {dec} END',
            '{dec} % nullif({dec}, 0)', 'round({dec}, {places})', 'trunc({dec}, {places})', 'floor({dec})',
            'ceil({dec})', 'round({dec})', 'round({quotient}, {places})', 'trunc({quotient}, {places})',
            'floor({quotient})', 'round({quotient})', 'div({dec}, nullif({dec}, 0))', 'CAST({real} AS numeric)',
            'CAST({dec?} AS numeric)', 'CAST({dec} AS numeric(38, 3))', 'CAST({quotient} AS numeric(38, 4))',
            'CAST({big} AS numeric)', 'extract({part} FROM {ts})', 'extract({part} FROM {tz})',
            'extract(hour FROM {time})', 'extract(timezone_minute FROM {tz})',
            "to_number(to_char({dec} % 1000, 'S9,990.00'), 'S9G999D99')"],
    'quotient': ['{dec} / nullif({dec}, 0)', '{dec} / nullif({int}, 0)', '{big} / nullif({dec}, 0)',
                 '{dec?} / nullif({dec}, 0)'],
    'ratio': ['{quotient} * {dec}', '{quotient} / nullif({dec}, 0)', '{quotient} * {quotient}', 'abs({quotient})'],
    'half': ['CAST({int} AS double precision) / 2', '{int} / 2.0'],
    'real': ['{real} + {real}', '{real} * {dec}', '{real} / nullif({real}, 0)', 'round({real})', 'floor({real})',
             'round(CAST({int} AS double precision) / 2)', 'CAST({dec} AS double precision)',
             'coalesce({real}, {dec?})'],
    'bool': ['{dec} {compare} {dec}', '{dec} {compare} {dec?}', '{int} {compare} {dec}', '{quotient} {compare} {int}',
             '{real} {compare} {dec}', '{dec} IN ({dec?}, {dec}, {int})', '{dec} BETWEEN SYMMETRIC {dec} AND {dec?}',
             '{tz} {compare} {tz}', '{tz} {compare} {tz?}', '{tz} {compare} {ts}', '{date} {compare} {tz}',
             '{time} {compare} {time?}', '{span} {compare} {span}', '{uuid} {compare} {uuid?}',
             '{bytes} {compare} {bytes}', '{ints} {compare} {ints}', '{texts} {compare} {texts?}',
             '{int} {compare} ANY ({ints})', '{small} {compare} ALL ({ints})', '{small} = ANY ({ints?})',
             '{text} = ANY ({texts})', '{ints} @> {ints}', '{texts} && {texts?}', '{ints} <@ {ints?}',
             '{json} @> {json}', '{json} @> {json?}', '{json} ? {key}', '{json} ?| {texts}', '{json} {compare} {json}',
             "{text} LIKE ANY (ARRAY['a%', '%b'])", "{text} SIMILAR TO '[[:alnum:]_]+'", '{bool} AND {bool}',
             '{bool} OR {bool}', 'NOT {bool}', '{dec} IS NULL'],
    'date': ['CAST({tz} AS date)', 'CAST({ts} AS date)', '{date} + {small}'],
    'ts': ['{tz} AT TIME ZONE {zone}', 'timezone({zone}, {tz})', 'CAST({tz} AS timestamp)', '{ts} + {span}',
           '{date} + {time}', "date_trunc('month', {date}) AT TIME ZONE {zone}", "date_trunc('{unit}', {ts})"],
    'tz': ['CAST({ts} AT TIME ZONE {zone} AS timestamptz)', 'CAST({ts} AS timestamptz)', 'CAST({date} AS timestamptz)',
           '{tz} + {span}', '{tz} - {span}', "date_trunc('{unit}', {tz})", "date_trunc('{unit}', {tz}, {zone})",
           "date_bin('15 minutes', {tz}, timestamptz '2001-01-01')", 'coalesce({tz}, {tz?})', 'greatest({tz}, {ts})',
           'CAST(CAST({ts} AS text) AS timestamptz)', 'CAST(to_timestamp({int} * 900) AS timestamptz)',
           "CAST(date_trunc('{unit}', {date}) AS timestamptz)"],
    'time': ['CAST({tz} AS time)', 'CAST({ts} AS time)', '{time} + {span}', '{time} - {span}'],
    'span': ['{tz} - {tz}', '{time} - {time}', '{span} + {span}', '{span} * {small}',
             'make_interval(days => CAST({small} AS integer), mins => 30)'],
    'text': ['CAST({tz} AS text)', 'CAST({span} AS text)', 'CAST({texts} AS text)', 'CAST({json} AS text)',
             'CAST({uuid} AS text)', 'CAST({bytes} AS text)', "to_char({tz}, 'YYYY-MM-DD HH24:MI TZ OF')",
             '{json} ->> {key}', '{json} ->> CAST({small} AS integer)', "{json} #>> '{{a,0}}'", 'jsonb_typeof({json})',
             'jsonb_pretty({json})', "array_to_string({texts}, '|', '-')", '({texts})[{small}]',
             "encode({bytes}, 'base64')", "encode({bytes}, 'escape')", "(regexp_match({text}, '([a-z]+)[_ ,](.)'))[2]"],
    'uuid': ['CAST(md5({text}) AS uuid)'],
    'bytes': ['sha256({bytes})', '{bytes} || {bytes}', "convert_to({text}, 'UTF8')",
              "decode(encode({bytes}, 'hex'), 'hex')"],
    'json': ['{json} -> {key}', "jsonb_build_array({json}) #- '{{0}}'", '{json} -> -1', "{json} #> '{{a,b}}'",
             '{json} || {json}', 'to_jsonb({texts})', 'to_jsonb({tz})',
             "jsonb_build_object('a', {int}, 'bb', {text}, 'c', {json})", 'jsonb_build_array({bool}, {date}, {ints})',
             'jsonb_strip_nulls({json})', "jsonb_set(jsonb_build_object('a', {json}), '{{a,b}}', {json})",
             'jsonb_build_array({json}, {text}) - {key}'],
    'ints': ['{ints} || {ints}', '{ints} || CAST({int} AS integer)', 'CAST(ARRAY[{int}, {small}] AS integer[])',
             '({ints})[{small}:3]', 'array_remove({ints}, CAST({small} AS integer))'],
    'texts': ["string_to_array({text}, ',')", 'ARRAY[{text}, {text}]', 'array_prepend({text}, {texts})',
              'CAST({ints} AS text[])', "regexp_split_to_array({text}, '[ ,]*')", 'CAST(ARRAY[{tz}] AS text[])'],
}
CHOICES = {
    'compare': ['=', '<>', '<', '<=', '>', '>='], 'places': ['0', '1', '2', '2', '5', '-1'],
    'part': ['year', 'month', 'day', 'hour', 'minute', 'dow', 'week', 'doy'], 'key': ["'a'", "'b'", "'web'"],
    'unit': ['minute', 'hour', 'day', 'day', 'week', 'month', 'quarter', 'year'],
    'zone': [f"'{zone}'" for zone in ZONES + ['PST', 'CET', 'UTC+3', '-02:30']]}
RESULTS = ['dec'] * 6 + ['quotient', 'quotient', 'ratio', 'tz', 'tz', 'ts', 'bool', 'bool'] + list(FORMS)
AGGREGATES = [
    'sum({dec})', 'avg({dec})', 'sum({int}) / nullif(count(*), 0)', 'sum({big}) / nullif(count(*), 0)',
    '100 * count(*) / nullif(sum({big}), 0)', 'sum({dec}) / nullif(sum({dec}), 0)', 'round(avg({dec}), {places})',
    'round(avg({small}))', 'CAST(avg({small}) AS integer)', 'min({quotient})', 'max({tz})', 'min({time})',
    'max({ints})', 'round(sum({quotient}), 2)', 'count(DISTINCT (k + {small}, {bool}))', 'count(DISTINCT {quotient})',
    'count(DISTINCT {span})', 'count(DISTINCT {json})', 'CAST(avg({big}) AS numeric)', 'sum({span})',
    'array_agg({text} ORDER BY id)', 'array_agg(DISTINCT {small})', 'jsonb_agg({json} ORDER BY id DESC)',
    'mode() WITHIN GROUP (ORDER BY {small})', 'regr_count({dec}, {int})', 'count(*) FILTER (WHERE {bool})']
# PostgreSQL rounds at each step of these, and Coppice only at the last.
STATISTICS = ['stddev({big})', 'var_pop(price)', 'avg({int})', 'corr(price, i)', 'covar_samp(i, rate)',
              'regr_slope(price, i)', 'regr_intercept(rate, k) + 10', 'regr_r2(i, price)', 'regr_sxy(price, i)']
KEYS = ['{small}', '{bool}', 'CAST({tz} AS date)', "date_trunc('{unit}', {tz})", "j ->> 'a'", '{ints}', 'k']
# Each has an order that leaves no ties.
QUERIES = 8 * ['SELECT id, {result} FROM t ORDER BY id'] + 2 * ['SELECT id FROM t WHERE {bool} ORDER BY id'] + [
    'SELECT {result} FROM t WHERE id = 1',
    'SELECT {aggregate} FROM t',
    'SELECT {aggregate} FROM t WHERE {bool}',
    'SELECT g, {aggregate} FROM (SELECT *, {group} AS g FROM t) AS x GROUP BY g ORDER BY g',
    'SELECT k, {aggregate} FROM t GROUP BY k ORDER BY k',
    'SELECT k, count(*) / sum(count(*)) OVER (), sum({dec}) FROM t GROUP BY k ORDER BY k',
    'SELECT id, avg({dec}) OVER (ORDER BY id ROWS 2 PRECEDING) FROM t ORDER BY id',
    'SELECT id FROM t ORDER BY {quotient}, id',
    'WITH RECURSIVE r (n, x) AS (SELECT 1, CAST({dec?} AS numeric) UNION ALL '
    'SELECT n + 1, x * rate + {dec} FROM r JOIN t ON id = n WHERE n < 5) SELECT * FROM r ORDER BY n',
    'SELECT id FROM t ORDER BY {json}, {span}, id',
    'SELECT count(*), min(id) FROM t GROUP BY iv, j ORDER BY 2',
    'SELECT count(*) FROM (SELECT {span} FROM t UNION SELECT iv FROM t) AS u',
    'SELECT id, extract(epoch FROM {tz}) - extract(epoch FROM {ts}) FROM t ORDER BY id',
    'SELECT x FROM (SELECT {dec} AS x FROM t UNION SELECT {dec?}) AS u ORDER BY x',
    'SELECT id, n, x FROM t, unnest({texts}) WITH ORDINALITY AS e(x, n) ORDER BY id, n',
    "SELECT id, key, value FROM t, jsonb_each_text(jsonb_build_object('a', {json}, 'b', {text})) ORDER BY id, key",
    'SELECT id, (SELECT avg(price) FROM t AS o WHERE o.k = t.k) > {dec} FROM t ORDER BY id',
    'SELECT x FROM (SELECT {small} AS x FROM t ORDER BY x OFFSET 2 FETCH FIRST 5 ROWS WITH TIES) AS u ORDER BY x',
    "SELECT x FROM t, generate_series(tz, {tz?}, interval '7 months 1 day') AS s(x) WHERE id = 1 ORDER BY x"]


def quoted(text):
    return "'" + text.replace("'", "''") + "'"


def array_text(elements):
    def element(value):
        return 'NULL' if value is None else '"' + str(value).replace('\\', '\\\\').replace('"', '\\"') + '"'
    return '{' + ','.join(map(element, elements)) + '}'


class Query:
    def __init__(self, sql, parameters, tolerance):
        self.sql = sql
        self.parameters = parameters
        # How far, as a fraction, a number may be from PostgreSQL's, apart from the last digit of a quotient.
        self.tolerance = tolerance


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.parameters = []
        self.tolerance = 0
        self.has_quoted_number = False

    def decimal(self, whole, places):
        pick = self.random
        digits = pick.randrange(10 ** pick.randint(0, whole + places)) * pick.choice([1, 1, 1, -1])
        return Decimal(f'{pick.choice([digits, digits, digits // 1000 * 1000, digits // 10 * 10 + 5])}e-{places}')

    def local_time(self):
        minutes = self.random.choice([0, 15 * self.random.randint(-16, 16), 30 * self.random.randint(-60, 60)])
        fraction = self.random.choice([0, 0, 0, 250000, -1])
        return (datetime.datetime.fromisoformat(self.random.choice(CHANGES))
                + datetime.timedelta(minutes=minutes, microseconds=fraction))

    def json(self, depth):
        pick = self.random
        shape = pick.randrange(3) if depth else 0
        if shape == 0:
            return pick.choice([None, True, 1, 1.0, 10, 2.5, pick.choice(WORDS)])
        if shape == 1:
            return [self.json(depth - 1) for _ in range(pick.randrange(3))]
        return {pick.choice(['a', 'b', 'web', 'é']): self.json(depth - 1) for _ in range(pick.randrange(4))}

    def value(self, kind):
        """A Python value that psycopg sends with its type, or else text."""
        pick = self.random
        return {
            'small': lambda: pick.randrange(5),
            'int': lambda: pick.randint(-1, 1) * pick.randrange(10 ** pick.randint(1, 4)),
            'big': lambda: pick.choice([1, -1]) * (2 ** 32 + pick.randrange(10 ** pick.randint(1, 17))),
            'dec': lambda: self.decimal(pick.choice([1, 2, 4, 12]), pick.choice([1, 1, 2, 2, 3, 8, 14, 25])),
            'real': lambda: float(self.decimal(3, pick.randint(1, 13))),
            'text': lambda: pick.choice(WORDS),
            'bool': lambda: pick.random() < 0.5,
            'date': lambda: self.local_time().date(),
            'ts': self.local_time,
            'tz': lambda: str(self.local_time()) + pick.choice(['', '', '+00', '+00', '-03:30', ' Europe/Berlin']),
            'time': lambda: self.local_time().time(),
            'span': lambda: pick.choice(SPANS),
            'uuid': lambda: uuid.UUID(int=pick.randrange(16) << 124 | pick.randrange(3)),
            'bytes': lambda: bytes(pick.choices([0, 0, 1, 92, 97, 255], k=pick.choice([0, 1, 2, 3, 60]))),
            'json': lambda: json.dumps(self.json(3), ensure_ascii=pick.random() < 0.5),
            'ints': lambda: array_text(pick.choices([None, -1, 0, 1, 2, 3], k=pick.randrange(4))),
            'texts': lambda: array_text(pick.choices([None, *WORDS], k=pick.randrange(4))),
        }[kind]()

    def text_of(self, value):
        if isinstance(value, Decimal):
            return format(value, self.random.choice('fffe'))
        return '\\x' + value.hex() if isinstance(value, bytes) else str(value)

    def parameter(self, value):
        self.parameters.append(value)
        return '\0t' if isinstance(value, str) or self.random.random() < 0.5 else '\0b'

    def untyped(self, kind):
        self.has_quoted_number |= kind == 'dec'
        text = self.text_of(self.value(kind))
        return self.parameter(text) if self.random.random() < 0.5 else quoted(text)

    def constant(self, kind):
        value = self.value(kind)
        if kind in ('dec', 'real', 'big', 'date', 'ts', 'time', 'uuid', 'bytes', 'bool') and self.random.random() < 0.4:
            return self.parameter(value)
        if kind in ('small', 'int', 'big'):
            return f'({value})'
        if kind == 'dec':
            return f'({self.text_of(value)})'
        sql_type = next(sql_type for sql_type, known in COLUMNS.values() if known == kind)
        return f'CAST({self.untyped(kind)} AS {sql_type})'

    def expression(self, kind, depth):
        columns = [name for name, (_, known) in COLUMNS.items() if known == kind]
        if not columns or (depth > 0 and self.random.random() < 0.75):
            self.tolerance = max(self.tolerance, 1e-15 if kind == 'ratio' else 0)
            return '(' + self.fill(self.random.choice(FORMS[kind]), depth - 1) + ')'
        return self.random.choice(columns) if self.random.random() < 0.65 else self.constant(kind)

    def fill(self, form, depth):
        def hole(match):
            kind = match[1]
            if kind is None:
                return match[0][0]
            if kind.endswith('?'):
                return self.untyped(kind[:-1])
            if kind in CHOICES:
                return self.random.choice(CHOICES[kind])
            if kind == 'aggregate' and self.random.random() < 0.15:
                self.tolerance = 1e-9
                return self.fill(self.random.choice(STATISTICS), 0)
            if kind in ('aggregate', 'group'):
                return self.fill(self.random.choice(AGGREGATES if kind == 'aggregate' else KEYS), depth - 1)
            return self.expression(self.random.choice(RESULTS) if kind == 'result' else kind, depth)

        return re.sub(r'\{\{|\}\}|\{(\w+\??)\}', hole, form)

    def query(self, forms=QUERIES):
        self.parameters, self.tolerance, self.has_quoted_number = [], 0, False
        sql = self.fill(self.random.choice(forms), self.random.choice([1, 1, 2, 2, 3]))
        if self.has_quoted_number and re.search('/|avg', sql):
            # The zeros at the end of a quoted number give a quotient more places in PostgreSQL, but not here.
            self.tolerance = max(self.tolerance, 1e-15)
        return Query(sql.replace('%', '%%').replace('\0', '%'), self.parameters, self.tolerance)

    def table(self, rows):
        """The statements that make the table t anew."""
        def cell(sql_type, kind):
            size = re.findall(r'\d+', sql_type)
            value = self.decimal(min(int(size[0]) - int(size[1]), 14) - 1, int(size[1])) if size else self.value(kind)
            return 'NULL' if self.random.random() < 0.1 else quoted(self.text_of(value))

        columns = ', '.join(f'{name} {sql_type}' for name, (sql_type, _) in COLUMNS.items())
        values = (', '.join([str(row + 1)] + [cell(*column) for column in COLUMNS.values()]) for row in range(rows))
        return ['DROP TABLE IF EXISTS t', f'CREATE TABLE t (id integer, {columns})',
                'INSERT INTO t VALUES ' + ', '.join(f'({row})' for row in values)]
