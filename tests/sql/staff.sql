# Tables that are small enough to read, with ties, NULLs, and rows that match nothing on either side.

CREATE TABLE team (team_id INTEGER PRIMARY KEY, title VARCHAR, budget INTEGER)

INSERT INTO team VALUES (1, 'tools', 300), (2, 'sales', 150), (3, 'legal', NULL), (4, 'empty', 10)

CREATE TABLE person (id INTEGER, name VARCHAR, team_id INTEGER, boss INTEGER, pay INTEGER, hired DATE)

INSERT INTO person VALUES
  (1, 'Ada', 1, NULL, 120, '2019-03-01'), (2, 'Bo', 1, 1, 90, '2020-07-15'), (3, 'Cy', 1, 1, 90, '2020-07-20'),
  (4, 'Di', 2, 1, 80, '2021-01-31'), (5, 'Ed', 2, 4, NULL, '2022-11-30'), (6, 'Flo', 3, 1, 100, NULL),
  (7, 'Gus', NULL, 4, 40, '2024-02-29'), (8, 'Hal', 9, 7, 40, '2024-03-01')

CREATE INDEX ON person (team_id, pay, name)

CREATE CUBE pay_by_team ON person JOIN team ON person.team_id = team.team_id
  DIMENSIONS (title, boss) MEASURES (count(*), count(pay), sum(pay), min(pay), max(pay))

CHECKPOINT
