// Star Schema Benchmark data, and its queries with other constants.
import fs from 'node:fs';
import path from 'node:path';
import { DuckDB } from '../lib/duckdb.mjs';
import { benchFolder, dataFolder, statementsOf } from '../lib/support.mjs';

/** @type {Record<string, string[]>} */
const nationsOf = {
  AFRICA: ['ALGERIA', 'ETHIOPIA', 'KENYA', 'MOROCCO', 'MOZAMBIQUE'],
  AMERICA: ['ARGENTINA', 'BRAZIL', 'CANADA', 'PERU', 'UNITED STATES'],
  ASIA: ['INDIA', 'INDONESIA', 'JAPAN', 'CHINA', 'VIETNAM'],
  EUROPE: ['FRANCE', 'GERMANY', 'ROMANIA', 'RUSSIA', 'UNITED KINGDOM'],
  'MIDDLE EAST': ['EGYPT', 'IRAN', 'IRAQ', 'JORDAN', 'SAUDI ARABIA'],
};
export const fileOf = { dates: 'date', customer: 'customer', supplier: 'supplier', part: 'part', lineorder: 'lineorder' };

/** @param {string} name */
export const ssbFile = (name) => path.join(benchFolder, 'ssb', name);

const lines = fs.readFileSync(ssbFile('queries.sql'), 'utf8').trim().split('\n').slice(1);
export const queries = lines.flatMap((line, i) => (i % 2 ? [{ name: lines[i - 1].slice(3), sql: line }] : []));

/**
 * The same query about another year, place and product, with about the same selectivity.
 * @param {string} sql
 * @param {import('../lib/support.mjs').Random} rng
 */
export function vary(sql, rng) {
  const region = rng.pick(Object.keys(nationsOf));
  const nation = rng.pick(nationsOf[region]);
  const [year, month, maker, line, brand] = [rng.between(1992, 1997), rng.between(1, 12), rng.between(1, 5), rng.between(1, 5), rng.between(1, 3)];
  const [discount, quantity, city] = [rng.between(1, 8), rng.between(1, 40), rng.between(0, 5)];
  return sql
    .replace(/'(AMERICA|ASIA|EUROPE)'/g, `'${region}'`)
    .replace(/'UNITED KI(\d)'/g, (_, digit) => `'${nation.padEnd(9).slice(0, 9)}${city + Number(digit) - 1}'`)
    .replace(/'UNITED STATES'/g, `'${nation}'`)
    .replace(/d_year = 199[347]( OR d_year = 1998)?/, (_, next) => `d_year = ${year}${next ? ` OR d_year = ${year + 1}` : ''}`)
    .replace('>= 1992 AND d_year <= 1997', `>= ${1992 + (year % 2)} AND d_year <= ${1997 + (year % 2)}`)
    .replace('199401', String(year * 100 + month))
    .replace('Dec1997', 'JanFebMarAprMayJunJulAugSepOctNovDec'.slice(3 * month - 3, 3 * month) + year)
    .replace('d_weeknuminyear = 6', `d_weeknuminyear = ${rng.between(1, 52)}`)
    .replace(/lo_discount BETWEEN \d AND \d/, `lo_discount BETWEEN ${discount} AND ${discount + 2}`)
    .replace('BETWEEN 26 AND 35', `BETWEEN ${quantity} AND ${quantity + 9}`)
    .replace('< 25', `< ${rng.between(20, 30)}`)
    .replace(/'MFGR#(\d+)'/g, (_, d) => `'MFGR#${d.length === 1 ? ((maker + Number(d)) % 5) + 1 : `${maker}${line}${d.length === 4 ? `${brand}${d[3]}` : ''}`}'`);
}

/**
 * Writes .tbl files with the benchmark's shape and cardinalities, once for each scale, and returns their folder.
 * @param {number} scale
 */
export async function generate(scale) {
  const dir = path.join(dataFolder, `ssb-${scale}`);
  if (fs.existsSync(dir)) return dir;
  const draft = `${dir}.partial`;
  fs.mkdirSync(draft, { recursive: true });
  const [customers, suppliers] = [30000 * scale, Math.max(2000 * scale, 500)];
  const parts = scale < 1 ? 200000 * scale : 200000 * Math.floor(1 + Math.log2(scale));
  /** @param {string[]} items */
  const list = (items) => `[${items.map((item) => `'${item}'`)}]`;
  const nation = `${list(Object.values(nationsOf).flat())}[1 + n]`;
  const place = `rpad(${nation}, 9, ' ') || draw(i, 2, 10), ${nation}, ${list(Object.keys(nationsOf))}[1 + n / 5], 10000000 + draw(i, 3, 89999999)`;
  /** @param {string} days */
  const dateKey = (days) => `strftime(DATE '1992-01-01' + (${days})::INTEGER, '%Y%m%d')`;
  const tables = {
    date: `SELECT strftime(d, '%Y%m%d'), strftime(d, '%B %-d, %Y'), dayname(d), monthname(d), year(d), strftime(d, '%Y%m'), strftime(d, '%b%Y'),
      dayofweek(d) + 1, day(d), dayofyear(d), month(d), dayofyear(d) / 7 + 1, ['Winter', 'Spring', 'Summer', 'Fall'][quarter(d)],
      (dayofweek(d) = 6)::INTEGER, (d = last_day(d))::INTEGER, (day(d) = 20)::INTEGER, (isodow(d) < 6)::INTEGER
      FROM (SELECT DATE '1992-01-01' + i::INTEGER AS d FROM range(2557) t(i))`,
    customer: `SELECT i + 1, 'Customer#' || i, md5(i::TEXT)[:15], ${place}, ['AUTOMOBILE', 'BUILDING', 'FURNITURE', 'HOUSEHOLD', 'MACHINERY'][1 + draw(i, 4, 5)]
      FROM (SELECT i, draw(i, 1, 25) AS n FROM range(${customers}) t(i))`,
    supplier: `SELECT i + 1, 'Supplier#' || i, md5(i::TEXT)[:15], ${place} FROM (SELECT i, draw(i, 5, 25) AS n FROM range(${suppliers}) t(i))`,
    part: `SELECT i + 1, 'part ' || draw(i, 6, 8000), m, m || c, m || c || (1 + draw(i, 7, 40)), 'color ' || draw(i, 8, 92), 'type ' || draw(i, 9, 150),
      1 + draw(i, 10, 50), 'box ' || draw(i, 11, 40) FROM (SELECT i, 'MFGR#' || (1 + draw(i, 12, 5)) AS m, 1 + draw(i, 13, 5) AS c FROM range(${parts}) t(i))`,
    lineorder: `SELECT o + 1, i % 4 + 1, 1 + draw(o, 14, ${customers}), p, 1 + draw(i, 15, ${suppliers}), ${dateKey('day')},
      ['1-URGENT', '2-HIGH', '3-MEDIUM', '4-NOT SPECI', '5-LOW'][1 + draw(o, 16, 5)], 0, q, q * price, 100000 + draw(o, 17, 40000000), off,
      q * price * (100 - off) / 100, price * 6 / 10, draw(i, 18, 9), ${dateKey('day + 30 + draw(i, 19, 61)')},
      ['AIR', 'FOB', 'MAIL', 'RAIL', 'REG AIR', 'SHIP', 'TRUCK'][1 + draw(i, 20, 7)]
      FROM (SELECT i, i / 4 AS o, draw(o, 21, 2406) AS day, 1 + draw(i, 22, ${parts}) AS p, 1 + draw(i, 23, 50) AS q, draw(i, 24, 11) AS off,
        90000 + (p / 10) % 20001 + 100 * (p % 1000) AS price FROM range(${Math.round(6e6 * scale)}) t(i))`,
  };
  const duck = await DuckDB.open();
  await duck.run('CREATE MACRO draw(i, salt, n) AS (hash(i * 32 + salt) % n::UBIGINT)::BIGINT');
  for (const [name, sql] of Object.entries(tables)) {
    await duck.run(`COPY (SELECT *, NULL FROM (${sql})) TO '${draft}/${name}.tbl' (FORMAT csv, DELIMITER '|', HEADER false, QUOTE '')`);
  }
  fs.renameSync(draft, dir);
  return dir;
}

/**
 * Creates and loads the tables, and returns the seconds that it took to make them durable.
 * @param {import('../lib/coppice.mjs').Coppice | DuckDB} engine
 * @param {string} folder
 */
export async function load(engine, folder) {
  for (const sql of statementsOf(ssbFile('schema.sql'))) await engine.query(sql);
  const started = performance.now();
  for (const [table, name] of Object.entries(fileOf)) {
    const file = path.join(folder, `${name}.tbl`);
    if (engine instanceof DuckDB) await engine.run(`COPY ${table} FROM '${file}' (DELIMITER '|', HEADER false)`);
    else await engine.load(table, file, { format: 'csv', delimiter: '|', header: 'false' });
  }
  await engine.query('CHECKPOINT');
  return (performance.now() - started) / 1000;
}

/**
 * Runs the statements of one of this folder's files, such as cubes.sql.
 * @param {import('../lib/coppice.mjs').Coppice} server
 * @param {string} name
 */
export async function runFile(server, name) {
  for (const sql of statementsOf(ssbFile(name))) await server.query(sql);
}
