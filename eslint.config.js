import js from '@eslint/js';
import globals from 'globals';

export default [
  { ignores: ['build*/'] },
  js.configs.recommended,
  { ignores: ['server/'], languageOptions: { globals: globals.node } },
  { files: ['server/**', 'tests/**'], languageOptions: { globals: globals.browser } },
];
