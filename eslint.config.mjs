import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** A folder of lib/ may import from those before it. */
const FOLDERS = [
  'registry', 'rewrite', 'modules', 'slots', 'names', 'functions', 'doubles', 'injection', 'guard', 'expect', 'sql', 'misses', 'hosts', 'runners',
];

export default defineConfig(
  globalIgnores(['dist', 'coverage', '.nyc_output', '.nodes']),
  js.configs.recommended,
  {
    linterOptions: { reportUnusedDisableDirectives: 'error' },
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: 'error', 'prefer-const': 'error', 'no-var': 'error' },
  },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs' } },
  { files: ['spec/**', 'checks/**', 'examples/**', 'bench/app/**'], languageOptions: { globals: globals.mocha } },
  { files: ['**/*.{ts,mts}'], extends: [typescript.configs.recommended] },
  {
    files: ['lib/**/*.{ts,mts}'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // Built-ins are saved unbound, and called through `apply`; a public method names itself to find its caller.
      '@typescript-eslint/unbound-method': 'off',
      // What most runs do not need is required on first use.
      '@typescript-eslint/no-require-imports': 'off',
    },
  },
  FOLDERS.slice(0, -1).map((folder, i) => ({
    files: [`lib/${folder}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns: FOLDERS.slice(i + 1).flatMap((later) => [`../${later}/*`, `../../${later}/*`]) }] },
  })),
);
