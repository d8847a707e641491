// The SQL editor, with completion.

/** @param {string[]} words */
const wordSet = (words) => Object.fromEntries(words.map((word) => [word.toLowerCase(), true]));

const sqlToken = /--.*|\/\*|[eE]'(?:[^'\\]|\\[^]|'')*'|'[^']*'|"[^"]*"|(\$(?:[a-z_]\w*)?\$)[^]*?\1|\w[\w$]*|[^]/iy;
const commentToken = /\/\*|\*\/|[^]/y;

/** The last statement that holds more than comments, without them. @param {string} script */
export function lastStatement(script) {
  const statements = [''];
  for (let at = 0, commentDepth = 0; at < script.length; ) {
    const pattern = commentDepth > 0 ? commentToken : sqlToken;
    pattern.lastIndex = at;
    const [token] = pattern.exec(script) ?? [''];
    at += token.length;
    if (token === '/*') commentDepth++;
    if (commentDepth === 0 && token === ';') statements.push('');
    else statements[statements.length - 1] += commentDepth > 0 || token.startsWith('--') ? ' ' : token;
    if (token === '*/') commentDepth--;
  }
  return statements.filter((statement) => statement.trim()).at(-1)?.trim() ?? '';
}

export class Editor {
  /** @type {import('./api.js').Table[]} */
  tables = [];
  #keywords;
  #view;
  #start = { line: 0, ch: 0 };

  /** @param {HTMLElement} place @param {string[]} keywords @param {() => void} run */
  constructor(place, keywords, run) {
    this.#keywords = keywords;
    const mode = { name: 'sql', keywords: wordSet(keywords), builtin: {}, client: {}, support: {}, hooks: {} };
    this.#view = CodeMirror(place, {
      value: sessionStorage.getItem('sql') ?? '',
      mode,
      theme: 'coppice',
      lineNumbers: true,
      lineWrapping: true,
      autofocus: true,
      dragDrop: false,
      screenReaderLabel: 'SQL',
      extraKeys: { 'Ctrl-Enter': run, 'Cmd-Enter': run, 'Ctrl-Space': () => this.#offer(), Tab: false },
    });
    new ResizeObserver(() => this.#view.refresh()).observe(place);
    this.#view.on('changes', () => sessionStorage.setItem('sql', this.#view.getValue()));
    this.#view.on('inputRead', (view, change) => {
      const token = view.getTokenAt(view.getCursor());
      const isWord = /^\.?\w{2,}$/.test(token.string) && !/string|comment|number/.test(token.type ?? '');
      if (change.origin === '+input' && isWord) this.#offer();
    });
  }

  /** `name` as SQL needs it. @param {string} name */
  quoted(name) {
    const isPlain = /^[a-z_]\w*$/i.test(name) && !this.#keywords.includes(name.toUpperCase());
    return isPlain ? name : `"${name.replaceAll('"', '""')}"`;
  }

  /** The selection, or else everything. */
  takeScript() {
    for (const mark of this.#view.getAllMarks()) mark.clear();
    this.#start = this.#view.somethingSelected() ? this.#view.getCursor('from') : { line: 0, ch: 0 };
    return this.#view.getSelection() || this.#view.getValue();
  }

  /** Underlines a place in the last script taken, whose columns count characters. @param {number} line @param {number} column */
  markMistake(line, column) {
    const row = this.#start.line + line - 1;
    const skipped = line === 1 ? this.#start.ch : 0;
    const before = [...(this.#view.getLine(row) ?? '').slice(skipped)].slice(0, column - 1).join('');
    const token = this.#view.getTokenAt({ line: row, ch: skipped + before.length + 1 });
    this.#view.markText({ line: row, ch: token.start }, { line: row, ch: token.end }, { className: 'mistake' });
  }

  /** @param {string} text */
  insert(text) {
    this.#view.replaceSelection(text);
    this.#view.focus();
  }

  /** Adds a statement at the end, selected so that it alone runs. @param {string} sql */
  append(sql) {
    const text = this.#view.getValue().trimEnd();
    const before = text && `${text}${text.endsWith(';') ? '' : ';'}\n`;
    this.#view.replaceRange(before + sql, { line: 0, ch: 0 }, { line: this.#view.lineCount(), ch: 0 });
    this.#view.setSelection(this.#view.posFromIndex(before.length), this.#view.posFromIndex(before.length + sql.length));
  }

  #offer() {
    // Enter stays a line break, so that finishing a word never takes a longer one.
    /** @type {Record<string, (view: CodeMirror.Editor, menu: CodeMirror.CompletionHandle) => void>} */
    const customKeys = {
      Up: (_, menu) => menu.moveFocus(-1, false),
      Down: (_, menu) => menu.moveFocus(1, false),
      Tab: (_, menu) => menu.pick(),
      Esc: (_, menu) => menu.close(),
    };
    this.#view.showHint({ hint: () => this.#completions(), completeSingle: false, customKeys });
  }

  #completions() {
    const to = this.#view.getCursor();
    const typed = /[\p{L}\p{N}_]*$/u.exec(this.#view.getLine(to.line).slice(0, to.ch))?.[0] ?? '';
    const text = this.#view.getValue().toLowerCase();
    const named = this.tables.filter((table) => text.includes(table.name.toLowerCase()));
    const names = [...(named.length > 0 ? named : this.tables).flatMap((table) => table.columns), ...this.tables];
    const fits = (/** @type {string} */ word) => word.toLowerCase().startsWith(typed.toLowerCase());
    const list = [
      ...new Set(names.filter(({ name }) => fits(name)).map(({ name }) => this.quoted(name))),
      ...this.#keywords.filter(fits),
    ];
    return { list, from: { line: to.line, ch: to.ch - typed.length }, to };
  }
}
