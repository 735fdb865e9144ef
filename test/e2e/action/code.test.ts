import { expect, test } from 'vitest';
import { commentOn, CONFIG, flag, PASSED, useRelease } from './team.ts';

const startTeam = useRelease();

test('a pull request that archives a flag fails until it takes the flag out of the code too', async (context) => {
  const files = {
    ...flag('dark-mode'),
    'flags/flagplan.yaml': `${CONFIG}code: { paths: [../src] }\n`,
    'src/theme.ts': `export const theme = (flags) =>\n  flags.darkMode ? 'black' : 'white';\n`,
  };
  const team = await startTeam(context, { files });
  const pull = team.propose({ 'flags/dark-mode.yaml': null });
  expect((await team.onPullRequest(pull)).status).toBe(1);
  expect(commentOn(pull, 'plan')).toMatch(/The code names it in `src\/theme.ts:2`[^]*flagplan:allow-in-use/);
  // Here the workspace has the base, and only the flags' folder of the pull request is checked out beside it.
  expect((await team.onPullRequestTarget(pull)).errors).toEqual([expect.stringContaining('src/theme.ts:2')]);

  team.remote.push(pull.branch, { 'src/theme.ts': `export const theme = () => 'black';\n` });
  expect(await team.onPullRequestTarget(team.hub.synchronize(pull))).toMatchObject(PASSED);

  team.remote.push('main', { 'flags/dark-mode.yaml': null });
  expect((await team.onPush()).status).toBe(1);
  expect((await team.live('dark-mode')).archived).toBe(false);
});
