#!/usr/bin/env python3
"""Compares generated queries with PostgreSQL. As a test it runs a few; scripts/compare-with-postgres runs many."""
import argparse
import collections
import contextlib
import os
import re
import sys
import unittest
from decimal import Context, Decimal, localcontext

import psycopg

from generator import ZONES, Generator
from servers import Coppice, PostgreSQL

QUERIES_PER_TABLE = 500
ROWS = 16
NUMBERS = {20, 21, 23, 700, 701, 1700}
DOUBLE = 701
STRUCTURES = """
CREATE INDEX ON t (price); CREATE INDEX ON t (tz); CREATE INDEX ON t (ns); CREATE INDEX ON t ((j ->> 'a'));
CREATE CUBE ON t DIMENSIONS (k, b, date_trunc('day', tz), j ->> 'a')
  MEASURES (count(*), avg(price), sum(l), sum(i), avg(fine), sum(price / nullif(rate, 0)), max(tz))"""


def answer(connection, query):
    """The rows as text with the type of each column, or the error."""
    try:
        result = connection.execute(query.sql, query.parameters, prepare=False).pgresult
    except psycopg.DatabaseError as error:
        if connection.broken:
            raise AssertionError(f'the connection broke on {query.sql}') from error
        return error
    columns = range(result.nfields)
    return ([result.ftype(column) for column in columns],
            [[result.get_value(row, column) for column in columns] for row in range(result.ntuples)])


def is_same_number(ours, theirs, is_double, query):
    with localcontext(Context(prec=2000)):
        a, b = Decimal(ours.decode()), Decimal(theirs.decode())
        last_digit = Decimal(1).scaleb(max(b.as_tuple().exponent, b.adjusted() - 37))
        divides = not is_double and ('/' in query.sql or 'avg' in query.sql) and len(b.as_tuple().digits) >= 16
        return abs(a - b) <= max(last_digit if divides else 0, abs(b) * Decimal(query.tolerance))


def compare(query, ours, theirs):
    """Returns 'same', a difference that docs/sql.md lists, or None for any other difference."""
    if isinstance(theirs, Exception):
        if not theirs.sqlstate.startswith('22'):
            return None
        if isinstance(ours, Exception):
            return 'both fail' if ours.sqlstate.startswith('22') else None
        return 'integers are wider' if re.match('(smallint|integer|bigint) out of range', str(theirs)) else None
    if isinstance(ours, Exception):
        return 'a decimal has over 38 digits' if ours.sqlstate == '22003' and 'DECIMAL(38' in str(ours) else None
    if len(ours[1]) != len(theirs[1]):
        return None
    for our_row, their_row in zip(ours[1], theirs[1]):
        for a, b, our_type, their_type in zip(our_row, their_row, ours[0], theirs[0]):
            are_numbers = our_type in NUMBERS and their_type in NUMBERS and None not in (a, b)
            if a != b and not (are_numbers and is_same_number(a, b, their_type == DOUBLE, query)):
                return None
    return 'same'


def describe(ours, theirs):
    if isinstance(ours, Exception) or isinstance(theirs, Exception):
        shown = [f'{side.sqlstate} {side}' if isinstance(side, Exception) else 'rows' for side in (ours, theirs)]
    else:
        pairs = [pair for pair in zip(ours[1], theirs[1]) if pair[0] != pair[1]]
        shown = list(zip(*pairs[:2])) if pairs else [ours[1], theirs[1]]
    return f'  Coppice:    {shown[0]}\n  PostgreSQL: {shown[1]}'


def run(cleanup, seed, count, report):
    """Calls `report` with each difference that the manual does not list. Returns how many had each outcome."""
    coppice = Coppice(cleanup).connect()
    postgres = psycopg.connect(host=PostgreSQL(cleanup).folder, user='postgres', autocommit=True)
    cleanup(postgres.close)
    generator = Generator(seed)
    outcomes = collections.Counter()
    for number in range(count):
        setup = generator.table(ROWS) if number % QUERIES_PER_TABLE == 0 else []
        if number % 10 == 0:
            zone = generator.random.choice(ZONES)
            path = generator.random.choice(['off', 'prefer'])
            coppice.execute(f'SET cubes = {path}; SET bitmaps = {path}')
            for connection in (coppice, postgres):
                connection.execute('; '.join([f"SET TIME ZONE '{zone}'", *setup]))
        if setup:
            coppice.execute(STRUCTURES)
        query = generator.query()
        ours, theirs = answer(coppice, query), answer(postgres, query)
        outcome = compare(query, ours, theirs)
        outcomes[outcome or 'different'] += 1
        if not outcome:
            report(f'seed {seed}, query {number}, in {zone}: {query.sql} {query.parameters}\n{describe(ours, theirs)}')
    return outcomes


class Differential(unittest.TestCase):
    def test_generated_queries_give_the_answers_of_postgresql(self):
        differences = []
        outcomes = run(self.addCleanup, int(os.environ.get('COPPICE_TEST_SEED', 0)), 3000, differences.append)
        self.assertFalse(differences, '\n'.join(differences[:10]))
        self.assertGreater(outcomes['same'], 2700, outcomes)


if __name__ == '__main__':
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('--seed', type=int, default=1)
    parser.add_argument('--queries', type=int, default=100_000)
    options = parser.parse_args()
    with contextlib.ExitStack() as stack:
        totals = run(stack.callback, options.seed, options.queries, print)
    for name, total in totals.most_common():
        print(f'{total:8} {name}')
    sys.exit(1 if totals['different'] else 0)
