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
  ['const { dark }: Flags = useFlags();', 'dark'],
  ['function Page({ flags: { dark } }) {}', 'dark'],
  ['const { dark, other = {} } = useFlags();', 'dark'],
  ['const { dark } = useContext(FlagsContext);', 'dark'],
  ['const f = useFlags();\nif (f.dark) {}', 'dark'],
  ['flags.value.dark', 'dark'],
  [`import { flagKeys as K } from './keys';\nisOn(K.dark)`, 'dark'],
  ['flag: dark', 'dark'],
  ['flags.dark.html', 'dark'],
  ['flags.darkMode.css', 'dark-mode'],
  ['features:\n  - dark', 'dark'],
  ['for flag in light dark grey; do', 'dark'],
  ['%w[light dark grey]', 'dark'],
  ['"dark,light"', 'dark'],
  [`'light, dark'`, 'dark'],
  ['check ${NAME:-dark}', 'dark'],
  ['config.get("features.dark")', 'dark'],
  ['FLAG_DARK', 'dark'],
  ['isDarkEnabled()', 'dark'],
  ['check ${NAME:-dark-mode}', 'dark-mode'],
  ['run --dark-mode', 'dark-mode'],
  ['config.get("features.dark-mode")', 'dark-mode'],
  ['feature.dark-mode.enabled=true', 'dark-mode'],
  ['"new|dark-mode"', 'dark-mode'],
  ['<div data-flag-dark-mode>', 'dark-mode'],
  ['FLAG_DARK_MODE', 'dark-mode'],
  ['NEXT_PUBLIC_DARK_MODE_ENABLED', 'dark-mode'],
  ['getDarkMode()', 'dark-mode'],
  ['isDarkModeOn', 'dark-mode'],
  ['LDDarkMode', 'dark-mode'],
  ['kDarkModeFlagKey', 'dark-mode'],
  ['features.ui.theme.enabled', 'ui.theme'],
])('%s names %s, and no other flag', (text, key) => {
  expect(found(text)).toEqual([key]);
});

test.each([
  `'dark-mode-v2' 'old-dark-mode' 'dark-modes' "dark-mode-" + size`,
  `'dark.mode' 'theme.dark' 'dark_theme' 'darker' 'Dark'`,
  `'dark-mode.css' 'flags/dark.svg'`,
  `'ui.themes' 'gui.theme' 'ui-theme'`,
  'darkModeV2 DARK_MODE_COLOUR darkmode ADARK_MODE',
  'useFlags(); dark-blue; very-dark; veryDark; FLAG_DARK_BLUE; darker',
  'useFlags();\n// It is dark here',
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

test.each([`isOn('ui.theme')`, 'flag: shop:cart', 'flags.oldDarkMode', 'FLAG_DARK_BLUE', 'flags.darkModeEnabled'])(
  'in %s, a longer key does not count for its parts',
  (text) => {
    const longer = ['ui.theme', 'shop:cart', 'old-dark-mode', 'dark-blue', 'dark-mode-enabled'];
    expect(found(text, ['ui', 'theme', 'cart', 'dark-mode', 'dark', 'mode', 'blue'], longer)).toEqual([]);
  },
);

test("a file's name can tell that it is about flags", () => {
  const counts = ['config/features.yml', 'config/colours.yml'].map(
    (file) => new Matcher(KEYS).find('dark: true', file).length,
  );
  expect(counts).toEqual([1, 0]);
});
