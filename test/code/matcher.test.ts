import { expect, test } from 'vitest';
import { Matcher } from '../../src/code/search/matcher.ts';

const KEYS = [
  'dark',
  'dark-mode',
  'ui.theme',
  'payments-v2',
  'shop:cart',
  'new_nav',
  '1st',
  '__proto__',
  'constructor',
];
const found = (text, keys = KEYS, others: string[] = []) => [
  ...new Set(new Matcher(keys, others).find(text).map(({ key }) => key)),
];

test.each([
  [`client.variation('dark-mode', user, false)`, 'dark-mode'],
  ['client.BoolVariation(`dark-mode`, ctx, false)', 'dark-mode'],
  [String.raw`"{\"flag\": \"dark\"}"`, 'dark'],
  ['flag: dark-mode', 'dark-mode'],
  ['dark-mode: true', 'dark-mode'],
  ['// Remove with dark-mode.', 'dark-mode'],
  ['run --flag=dark-mode', 'dark-mode'],
  ['flagKeys.darkMode', 'dark-mode'],
  ['FlagKeys.DARK_MODE', 'dark-mode'],
  ['client.dark_mode(context)', 'dark-mode'],
  ['openfeature.DarkMode.Value(ctx, user)', 'dark-mode'],
  ['$flags->darkMode->value', 'dark-mode'],
  ['const { darkMode } = useFlags();', 'dark-mode'],
  ['const { value } = useDarkMode();', 'dark-mode'],
  ['await client.DarkModeDetailsAsync()', 'dark-mode'],
  ['<div *darkModeFeatureFlag>', 'dark-mode'],
  ['FlagKeys.PAYMENTS_V_2', 'payments-v2'],
  ['flags.paymentsV2', 'payments-v2'],
  [`isOn("dark")`, 'dark'],
  ['Flipper.enabled?(:dark)', 'dark'],
  ['flagKeys.dark', 'dark'],
  ['fallbacks.dark', 'dark'],
  ['FlagKeys::DARK', 'dark'],
  ['useFlags()?.dark', 'dark'],
  ['const { dark, other } = useFlags();', 'dark'],
  ['from generated.openfeature import client\nclient.dark()', 'dark'],
  [`import { useDark } from './openfeature';`, 'dark'],
  [`isOn('ui.theme')`, 'ui.theme'],
  ['flagKeys.uiTheme', 'ui.theme'],
  ['feature=shop:cart', 'shop:cart'],
  ['flags.new_nav', 'new_nav'],
  ['flagKeys._1st', '1st'],
  [`isOn('__proto__')`, '__proto__'],
  [`isOn('constructor')`, 'constructor'],
])('%s names %s, and no other flag', (text, key) => {
  expect(found(text)).toEqual([key]);
});

test.each([
  `'dark-mode-v2' 'old-dark-mode' 'dark-modes' "dark-mode-" + size`,
  `'dark.mode' 'theme.dark' 'dark_theme' 'darker' 'Dark'`,
  `'dark-mode.css' 'legacy.dark-mode' .dark-mode { color: white }`,
  `'ui.theme.colour' 'ui.themes' 'my.ui.theme' 'ui-theme'`,
  'darkModeV2 isDarkMode DARK_MODE_COLOUR darkmode getDarkMode()',
  'const dark = palette.dark; // It is dark here',
  'class Cart { constructor() { this.__proto__ = null; useDark(); } }',
  'payments-v20 paymentsV22',
])('%s names no flag', (text) => {
  expect(found(text)).toEqual([]);
});

test('a name that two keys share counts for both, and a key in quotes only for itself', () => {
  expect(found('flags.newNav', ['new-nav', 'new_nav'])).toEqual(['new-nav', 'new_nav']);
  expect(found(`isOn('new_nav')`, ['new-nav', 'new_nav'])).toEqual(['new_nav']);
  expect(found(`isOn('new_nav')`, ['new-nav'], ['new_nav'])).toEqual([]);
});

test('a key is found whatever marks it starts or ends with', () => {
  const keys = ['.hidden', 'a|b', '-x-', 'end.', '-'];
  expect(found(keys.map((key) => `isOn('${key}')`).join('\n'), keys)).toEqual(keys);
});
