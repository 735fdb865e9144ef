import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** Data flows one way: each folder of src/ may import only the folders listed for it. */
const mayImport = {
  model: [],
  kinds: ['model'],
  files: ['model', 'kinds'],
  git: ['model'],
  plan: ['model', 'kinds'],
  ledger: ['model', 'kinds', 'files', 'git', 'plan'],
  evaluate: ['model', 'kinds', 'plan'],
  providers: ['model', 'kinds', 'evaluate'],
  code: ['model', 'kinds', 'files', 'git', 'plan', 'report'],
  engine: ['model', 'kinds', 'files', 'git', 'plan', 'ledger', 'evaluate', 'providers', 'code'],
  apply: ['model', 'plan', 'ledger', 'providers', 'engine'],
  authoring: ['model', 'kinds', 'files', 'git', 'plan', 'providers', 'engine', 'github', 'terraform'],
  doctor: ['model', 'files', 'git', 'plan', 'ledger', 'providers', 'engine', 'apply', 'authoring', 'github'],
  report: ['model', 'kinds', 'plan', 'terraform'],
  github: ['model'],
  terraform: ['model'],
  commands: [
    'model',
    'kinds',
    'files',
    'git',
    'plan',
    'ledger',
    'evaluate',
    'providers',
    'engine',
    'apply',
    'authoring',
    'code',
    'doctor',
    'github',
    'terraform',
  ],
  cli: ['model', 'plan', 'report', 'engine', 'commands', 'sandbox'],
  action: ['model', 'git', 'plan', 'report', 'engine', 'commands', 'github'],
  sandbox: [],
};
const pure = ['model', 'kinds', 'plan', 'report', 'terraform'];

const importDirections = Object.entries(mayImport).map(([folder, allowed]) => {
  const forbidden = Object.keys(mayImport).filter((other) => other !== folder && !allowed.includes(other));
  const patterns = [
    {
      regex: `^(\\.\\./)+(${forbidden.join('|')})/`,
      message: `src/${folder} may import only: ${allowed.join(', ') || 'itself'}.`,
    },
  ];
  if (pure.includes(folder)) patterns.push({ regex: '^node:(?!crypto$|util$)', message: `src/${folder} does no I/O.` });
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default defineConfig(
  { ignores: ['dist', 'coverage', 'examples/storefront/src/flags.ts', 'examples/storefront/build'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { rules: { 'no-undef': 'off', '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] } },
  {
    files: ['src/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
      eqeqeq: ['error', 'smart'],
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  importDirections,
  {
    files: ['test/simulation/oracle/**', 'test/simulation/project.ts', 'test/simulation/schedule.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '/(src|team)/', message: 'The oracle shares no code with what it judges.' }] },
      ],
    },
  },
);
