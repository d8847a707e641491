// Drives the console in headless Chromium. With SCREENSHOTS set to a folder, it leaves pictures there.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import puppeteer from 'puppeteer-core';

const markup = '<img src=x onerror=alert(1)>';

function salesFile() {
  const places = ['Europe,Norway', 'Europe,Spain', 'Asia,Japan', 'Asia,India', 'America,Chile', 'America,Canada'];
  const rowOf = (/** @type {number} */ i) =>
    `2026-0${1 + (i % 9)}-1${i % 7},${places[(i * i + (i >> 3)) % places.length]},${1 + (i % 50)},${(i * 37) % 900}.50\n`;
  return `day,region,nation,quantity,amount\n${Array.from({ length: 200000 }, (_, i) => rowOf(i)).join('')}`;
}

test('the console', async (suite) => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'coppice-'));
  const options = ['serve', '--data', `${folder}/data`, '--listen', '127.0.0.1:0', '--token', 'secret', '--auto-tune', 'off'];
  const server = spawn(process.env.COPPICE ?? 'build/coppice', options, { stdio: ['ignore', 'pipe', 'ignore'] });
  suite.after(async () => {
    server.kill();
    await once(server, 'exit');
    fs.rmSync(folder, { recursive: true });
  });
  const url = String(await once(server.stdout, 'data')).replace('listening on ', '').trim();
  const browser = await puppeteer.launch({
    executablePath: '/usr/bin/chromium',
    // The sandbox cannot start under root. No name resolves, so the page must work offline.
    args: ['--no-sandbox', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
    pipe: true,
    defaultViewport: { width: 1200, height: 720 },
    downloadBehavior: { policy: 'allow', downloadPath: folder },
  });
  suite.after(() => browser.close());
  const page = await browser.newPage();

  /** @type {string[]} */
  const complaints = [];
  page.on('pageerror', (error) => complaints.push(String(error)));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && complaints.push(message.text()));

  const textOf = (/** @type {string} */ selector) => page.$eval(selector, (found) => found.textContent ?? '');

  /** @param {string} selector @param {string} text */
  const shows = (selector, text) =>
    page.waitForFunction((s, t) => document.querySelector(s)?.textContent?.includes(t), {}, selector, text);

  /** @param {string} sql */
  async function write(sql) {
    await page.waitForSelector('#run:enabled');
    await page.click('.CodeMirror');
    await page.$eval('.CodeMirror', (view) => Reflect.get(view, 'CodeMirror').setValue(''));
    await page.keyboard.sendCharacter(sql);
    await shows('.CodeMirror-code', sql.slice(-8));
  }

  /** @param {string} sql */
  async function run(sql) {
    await write(sql);
    await page.click('#run');
    await page.waitForSelector('#run:enabled');
  }

  /** @param {string} name @param {string} text */
  const drop = (name, text) =>
    page.evaluate(
      (fileName, bytes) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([bytes], fileName));
        document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
      },
      name,
      text,
    );

  /** @param {string} name */
  const photograph = (name) => process.env.SCREENSHOTS && page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png` });

  await suite.test('asks for the token until it is right', async () => {
    await page.goto(url);
    await shows('#token-reason', 'needs a token');
    await page.type('#token', 'guess\n');
    await shows('#token-reason', 'wrong');
    await page.type('#token', 'secret\n');
    await shows('#tables', 'No tables yet');
  });

  await suite.test('makes a table of a dropped file', async () => {
    await drop('sales.csv', salesFile());
    await shows('#loads', '200,000 rows loaded');
    await shows('#tables', 'quantity');
    await shows('#status', '100 rows');
    await photograph('grid');
  });

  await suite.test('completes names', async () => {
    await write('SELECT ');
    await page.keyboard.type('quan');
    await shows('.CodeMirror-hints', 'quantity');
    await page.keyboard.press('Tab');
    await shows('.CodeMirror-code', 'SELECT quantity');
  });

  await suite.test('draws a chart, and the plan of each path', async () => {
    await run(`CREATE INDEX by_place ON sales USING hierarchy (region, nation);
CREATE CUBE totals ON sales DIMENSIONS (place AS (region, nation), day) MEASURES (count(*), sum(amount))`);
    for (const month of ['03', '07']) {
      await run(`SELECT nation, sum(amount) AS revenue, count(*) AS orders\nFROM sales\nWHERE day < '2026-${month}-01'\nGROUP BY nation ORDER BY revenue DESC`);
    }
    assert.match(await textOf('#status'), /6 rows in .*cube/);
    await page.click('#chart-tab');
    await page.waitForFunction(() => Object.values(Chart.instances)[0]?.data.datasets[1].data.length === 6);
    await photograph('chart');
    await page.click('#plan-tab');
    await shows('.step.cube', 'totals');
    assert.equal((await page.$$('.costs i')).length, 2);
    assert.match(await textOf('.trail'), /all→.*nation/);
    await photograph('cube-plan');
    await run("SET bitmaps = prefer;\nEXPLAIN SELECT max(quantity) FROM sales WHERE nation IN ('Norway', 'Spain', 'Chile')");
    await shows('.step.bitmap', 'by_place');
    await photograph('bitmap-plan');
    assert.match(await textOf('.trail'), /cut, 2 bitmaps:.*'Europe'/);
  });

  await suite.test('tunes, and shows what was built for which queries', async () => {
    await run('SELECT quantity, max(amount) FROM sales GROUP BY quantity;'.repeat(20));
    await page.click('#tuning-tab');
    await shows('#view .tuning', 'max(amount)');
    await page.click('#view button');
    await page.waitForFunction(() => document.querySelectorAll('#view table').length === 3);
    assert.match(await textOf('#view table:nth-of-type(2)'), /auto.*CREATE CUBE/);
    await photograph('tuning');
    await page.click('#grid-tab');
  });

  await suite.test('keeps every digit, and shows names and data as text', async () => {
    await drop(`${markup}.csv`, `${markup},n\n${markup},9007199254740993\n`);
    await shows('#view', `${markup}9007199254740993`);
    await shows('#tables', markup);
    assert.equal((await page.$$('img')).length, 1);
  });

  await suite.test('underlines a mistake', async () => {
    await run("SELECT '😀',\n  '😀', regoin FROM sales");
    assert.match(await textOf('#error'), /did you mean "region".*42703/);
    assert.equal(await textOf('.mistake'), 'regoin');
  });

  await suite.test('cancels a query', async () => {
    await write('SELECT count(*) FROM generate_series(1, 1000000000000000) AS s(n) WHERE n % 7 = 3');
    await page.click('#run');
    while (await page.$('#run:disabled')) await sleep(200).then(() => page.$eval('button#cancel', (button) => button.click()));
    assert.match(await textOf('#error'), /57014/);
  });

  await suite.test('downloads all the rows, without repeating a write', async () => {
    await run(`CREATE TABLE once AS SELECT n FROM generate_series(1, 5000) AS s(n); /* a /* ; */ ; */
SELECT $q$=;$q$ AS "a;", n FROM once; -- the end;`);
    assert.match(await textOf('#status'), /The first 2,000 rows/);
    await page.click('#download');
    for (let tries = 0; tries < 300 && !fs.existsSync(`${folder}/result.csv`); tries++) await sleep(100);
    assert.match(fs.readFileSync(`${folder}/result.csv`, 'utf8'), /^"a;",n\n"'=;",1\n[^]*,5000\n$/);
  });

  assert.deepEqual(complaints, []);
});
