import js from '@eslint/js';
import globals from 'globals';

const makesMarkup = ['innerHTML', 'outerHTML', 'insertAdjacentHTML', 'createContextualFragment'];

export default [
  { ignores: ['build*/'] },
  js.configs.recommended,
  { ignores: ['server/'], languageOptions: { globals: globals.node } },
  {
    files: ['server/**/*.js', 'tests/console/*.js'],
    languageOptions: { globals: { ...globals.browser, CodeMirror: 'readonly', Chart: 'readonly' } },
    rules: { 'no-restricted-properties': ['error', ...makesMarkup.map((property) => ({ property }))] },
  },
];
