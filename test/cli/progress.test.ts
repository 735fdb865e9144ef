import { describe, expect, test } from 'vitest';
import { ProgressBar } from '../../src/cli/progress.ts';

describe('the progress bar', () => {
  test('stays away from quick work, and then shows the time left', () => {
    let [now, shown] = [0, ''];
    const progress = new ProgressBar({ isTTY: true, columns: 100, write: (text) => (shown += text) }, () => now);
    progress.show({ type: 'progress', what: 'Applying', done: 0, total: 4 });
    expect(shown).toBe('');
    now = 10_000;
    progress.show({ type: 'progress', what: 'Applying', done: 1, total: 4 });
    expect(shown).toBe('\r\x1b[KApplying ██████░░░░░░░░░░░░░░░░░░ 1/4, about 30 s left');
  });
});
