// `doctor --write`: the real engine on scratch resources, which are deleted whatever happens.
import type { CommonOptions } from '../engine/options.ts';
import type { Config } from '../model/config.ts';
import { answer, type Check } from '../model/finding.ts';
import { FlagplanError } from '../model/problems.ts';
import type { Inspector } from '../providers/inspector.ts';
import type { Examination } from './examination.ts';
import { lawChecks } from './law-checks.ts';
import { cleanUp } from './leftovers.ts';
import { type Rehearsal, REHEARSALS } from './rehearsals.ts';
import { rehearse } from './rehearse.ts';
import { ScratchFolder, type ScratchOptions } from './scratch-folder.ts';

export interface WriteChecks {
  readonly rehearsals: readonly Rehearsal[];
  readonly others: readonly Check<ScratchFolder>[];
}

export function writeChecks({ provider }: Config, inspector: Inspector): WriteChecks {
  return {
    rehearsals: REHEARSALS.filter(({ only = provider }) => only === provider),
    others: [...lawChecks(inspector), ...inspector.writeChecks],
  };
}

/** Says what can be written in an environment. It throws, before anything is written, if that is not even a flag. */
export async function limitsIn(
  config: Config,
  inspector: Inspector,
  environment: string,
  existing: readonly string[],
): Promise<Pick<ScratchOptions, 'withoutSegments'>> {
  if (!existing.includes(environment)) {
    throw new FlagplanError(
      `Project "${config.project}" has no environment "${environment}". It has: ${existing.join(', ')}.`,
    );
  }
  const gated = config.approvals.bypass ? [] : await inspector.gatedKinds(environment);
  if (gated.includes('flag')) {
    throw new FlagplanError(
      `Changes in "${environment}" need approval, so doctor would only file requests there. Name another environment with --env.`,
    );
  }
  return { withoutSegments: gated.includes('segment') };
}

export async function runWriteChecks(
  examination: Examination,
  { rehearsals, others }: WriteChecks,
  { config, environment, options }: { config: Config; environment: string; options: ScratchOptions },
): Promise<void> {
  // The engine's own progress would drown that of the checks.
  const quiet: ScratchOptions = {
    ...options,
    onProgress: (event) => event.type === 'rate-limit' && options.onProgress?.(event),
  };
  try {
    await ScratchFolder.use(config, environment, quiet, async (scratch) => {
      const create: Check['run'] = async () => {
        await scratch.merge({ kind: 'Flag', key: scratch.keyFor('first') });
        return answer('passed', 'It was created.', 'The token can write.');
      };
      // If this fails, so would every other check, for the same reason.
      const first = await examination.record('write', 'Created a flag', create, options.signal);
      if (first.status !== 'passed') return;
      await examination.run(others, scratch);
      await rehearseAll(examination, scratch, examination.select(rehearsals), options);
    });
  } finally {
    await examination.record('clean-up', 'Deleted every scratch resource', () => cleanUp(config, quiet));
  }
}

async function rehearseAll(
  examination: Examination,
  scratch: ScratchFolder,
  rehearsals: readonly Rehearsal[],
  { signal, onProgress }: CommonOptions,
): Promise<void> {
  onProgress?.({ type: 'progress', what: 'kinds of write', done: 0, total: rehearsals.length });
  try {
    examination.findings.push(...(await rehearse(scratch, rehearsals)));
  } catch (error) {
    await examination.record('merges', 'Merged every kind of write', () => Promise.reject(error as Error), signal);
  }
}
