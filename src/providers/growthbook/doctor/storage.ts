// What a GrowthBook server stores, where that has differed between its releases.
import { answer, type Check } from '../../../model/finding.ts';
import { equal, type JsonObject } from '../../../model/json.ts';
import { VendorError } from '../../errors.ts';
import { path } from '../../http/index.ts';
import type { Scratch } from '../../inspector.ts';
import type { Feature } from '../native.ts';
import type { Session } from '../session.ts';

export function storageChecks(session: Session): Check<Scratch>[] {
  async function rulesOf(key: string): Promise<Feature['rules']> {
    const feature = await session.readFeature(key);
    if (!feature) throw new VendorError(`GrowthBook does not show the new feature ${key}.`);
    return feature.rules;
  }

  const flagWith = ({ environment }: Scratch, key: string, ...serves: (boolean | JsonObject)[]): JsonObject => {
    const rules = serves.map((serve, index) => ({ when: [{ attribute: 'key', in: [String(1001 + index)] }], serve }));
    return { kind: 'Flag', key, environments: { [environment]: { enabled: true, rules, fallthrough: false } } };
  };

  return [
    {
      name: 'rollout-seed',
      tried: 'Ramped a rollout, and compared its seed and hash version before and after',
      async run(scratch) {
        const key = scratch.keyFor('seed');
        const hashingAt = async (share: number): Promise<JsonObject> => {
          await scratch.merge(flagWith(scratch, key, { rollout: { true: share } }));
          const { seed, hashVersion } = (await rulesOf(key)).find(({ type }) => type === 'rollout') ?? {};
          return { seed, hashVersion };
        };
        const [before, after] = [await hashingAt(10), await hashingAt(50)];
        return before.seed !== undefined && equal(before, after)
          ? answer('passed', 'Both were stored, and stayed the same.', 'A ramp keeps the users that it has.')
          : answer(
              'failed',
              'One was dropped or changed.',
              'A ramp would move users between variations, which no diff says.',
            );
      },
    },
    {
      name: 'drafts',
      tried: "Edited one of two rules while someone else's draft was open, which takes a draft of flagplan's own",
      async run(scratch) {
        const key = scratch.keyFor('draft');
        await scratch.merge(flagWith(scratch, key, true, true));
        const revisions = path`/api/v2/features/${key}/revisions`;
        const body = { title: 'Opened by hand' };
        const opened = await session.http.write<{ revision: { version: number } }>({
          method: 'POST',
          path: revisions,
          body,
        });
        const [before] = await rulesOf(key);
        await scratch.merge(flagWith(scratch, key, true, false));
        const theirs = path`${revisions}/${String(opened.revision.version)}`;
        const { status } = (await session.http.get<{ revision: { status: string } }>(theirs)).revision;
        const [after] = await rulesOf(key);
        return status === 'draft' && before?.id === after?.id
          ? answer(
              'passed',
              'The edit was published, and the other draft and rule stayed.',
              "A merge leaves a colleague's draft alone.",
            )
          : answer('failed', 'The other draft or the other rule was replaced.', "A merge can undo a colleague's work.");
      },
    },
  ];
}
