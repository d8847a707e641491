#!/usr/bin/env python3
"""Compares the answers in SQL test files with PostgreSQL's. See README.md beside this file."""
import argparse
import os
import re
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

ONLY_IN_COPPICE = re.compile(r"(CREATE|DROP) (INDEX|CUBE)|CHECKPOINT")
END_OF_RECORD = "\x1e"
END_OF_CELL = "\x1f"
NULL = "\x1d"


class Record:
    def __init__(self, text):
        self.head, marker, rest = text.partition("\n----")
        self.sql = "\n".join(line for line in self.head.split("\n") if not line.startswith("#"))
        self.has_answer = bool(marker)
        words, *self.rows = rest.split("\n")
        self.words = words.split()

    def __str__(self):
        return "\n".join([self.head, " ".join(["----", *self.words]), *self.rows]) if self.has_answer else self.head

    def runs_on_postgres(self):
        return self.sql and "own" not in self.words and not ONLY_IN_COPPICE.match(self.sql)

    def is_ordered(self):
        outer, replaced = self.sql, 1
        while replaced:
            outer, replaced = re.subn(r"\([^()]*\)", "", outer)
        return "ordered" in self.words or "ORDER BY" in outer


def read_records(path):
    return [Record(text) for text in path.read_text().strip("\n").split("\n\n")]


def with_includes(records, folder):
    for record in records:
        if record.sql.startswith("include "):
            yield from with_includes(read_records(folder / record.sql.split()[1]), folder)
        else:
            yield record


def show(cell):
    if cell in ("", "NULL") or cell != cell.strip(" "):
        return f"'{cell}'"
    return {NULL: "NULL", "t": "true", "f": "false"}.get(cell, cell)


def same_rows(found, written):
    """A file may give a double to 12 digits, and a decimal without the zeros at its end."""
    def same_cell(cell, written_cell):
        is_number = all(re.fullmatch(r"-?\d+(\.\d+)?(e.\d+)?", text) for text in (cell, written_cell))
        return cell == written_cell or (is_number and len(cell) > 15 and
                                        Decimal(written_cell) in (Decimal(cell), Decimal(f"{float(cell):.12g}")))

    found, written = ([cell for row in rows for cell in row.split(" | ")] for rows in (found, written))
    return len(found) == len(written) and all(map(same_cell, found, written))


def answers(records):
    """The SQLSTATE and the rows of each record."""
    schema = f"coppice_tests_{os.getpid()}"
    script = f"CREATE SCHEMA {schema}; SET search_path = {schema}; SET timezone = 'UTC';\n"
    script += "".join(f"{record.sql};\n\\echo :SQLSTATE{END_OF_RECORD}\n" for record in records)
    script += f"DROP SCHEMA {schema} CASCADE;\n"
    command = ["psql", "-XqAt", "-F", END_OF_CELL, "-P", f"null={NULL}"]
    run = subprocess.run(command, input=script, text=True, capture_output=True)
    outputs = run.stdout.split(END_OF_RECORD + "\n")[:-1]
    if run.returncode != 0 or len(outputs) != len(records):
        sys.exit(run.stderr or "psql did not answer every record")
    for output in outputs:
        *lines, state = output.split("\n")
        yield state, [" | ".join(map(show, line.split(END_OF_CELL))) for line in lines]


def compare(path, write):
    """Returns the number of records that differ."""
    records = read_records(path)
    runnable = [record for record in with_includes(records, path.parent) if record.runs_on_postgres()]
    differences = 0
    for record, (state, rows) in zip(runnable, answers(runnable)):
        expected_state = record.words[record.words.index("error") + 1] if "error" in record.words else "00000"
        arrange = list if record.is_ordered() else sorted
        if write and record.has_answer and not same_rows(arrange(rows), arrange(record.rows)):
            record.rows = arrange(rows)
        if state != expected_state or (record.has_answer and not same_rows(arrange(rows), arrange(record.rows))):
            print(f"{path}:\n{record}\nPostgreSQL gives {state}", *rows, "", sep="\n")
            differences += 1
    if write:
        path.write_text("\n\n".join(map(str, records)) + "\n")
    print(f"{path}: {len(runnable)} records, {differences} differ")
    return differences


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--write", action="store_true", help="put PostgreSQL's rows into the files")
    parser.add_argument("files", nargs="+", type=Path)
    options = parser.parse_args()
    sys.exit(1 if sum(compare(path, options.write) for path in options.files) else 0)
