// What LaunchDarkly accepts, stores and lists, where neither its spec nor its own tools say.
import { answer, type Check } from '../../../model/finding.ts';
import { equal, unique } from '../../../model/json.ts';
import { say } from '../../../model/sentence.ts';
import { delayText, type Scratch } from '../../inspector.ts';
import { api, itemsOf } from '../api.ts';
import { isInternal, type WireFlag } from '../flags/wire.ts';
import { segmentPath, type WireSegment } from '../segments/wire.ts';
import type { Session } from '../session.ts';
import { isAccepted, RawFlag } from './raw-flag.ts';

const EITHER_WAY = 'flagplan works either way.';
const CLAUSES = [{ contextKind: 'user', attribute: 'key', op: 'in', values: ['1001'], negate: false }];

export function storageChecks(session: Session): Check<Scratch>[] {
  const { http, project } = session;

  async function flagWithRule(scratch: Scratch, name: string): Promise<RawFlag> {
    const flag = await RawFlag.create(session, scratch, name);
    const [variationId] = await flag.variationIds();
    await flag.instruct({ kind: 'addRule', clauses: CLAUSES, variationId, description: 'Staff' });
    return flag;
  }

  /** Serves a rollout, and gives the indexes of the variations in the order of the stored buckets. */
  async function bucketsAfter(flag: RawFlag, weights: readonly (readonly [string, number])[]): Promise<string> {
    await flag.instruct({ kind: 'updateFallthroughVariationOrRollout', rolloutWeights: Object.fromEntries(weights) });
    return ((await flag.targeting()).fallthrough?.rollout?.variations ?? [])
      .map(({ variation }) => variation)
      .join(', ');
  }

  return [
    {
      name: 'flag-list',
      tried: 'Gave a flag a rule, and compared the list of flags with the flag itself',
      async run(scratch) {
        const flag = await flagWithRule(scratch, 'listed');
        const [{ rules, version }, route] = [await flag.targeting(), api`/flags/${project}`];
        const query = { summary: 0, env: flag.environment, filter: `query:${flag.key}` };
        const delay = await scratch.waitFor(async () => {
          const listed = itemsOf<WireFlag>(await http.get(route, query), route).find(({ key }) => key === flag.key);
          const shown = listed?.environments?.[flag.environment];
          return shown?.version === version && equal(shown?.rules ?? [], rules ?? []);
        });
        if (delay === undefined) {
          return answer(
            'failed',
            'The list did not show the rule.',
            'A plan reads the list, so it can miss drift and conflicts.',
          );
        }
        return delay === 0
          ? answer('passed', 'The list showed the rule at once.', 'A plan sees what is live.')
          : answer(
              'warning',
              `The list showed the rule ${delayText(delay)}.`,
              'A plan can miss so recent an edit. An apply reads each flag again before it writes, and would see it.',
            );
      },
    },
    {
      name: 'segment-list',
      tried: 'Compared the list of segments with a segment that has rules and 200 targets',
      async run(scratch) {
        const { environment } = scratch;
        const key = scratch.keyFor('listed');
        const rules = ['1', '2'].map((digit) => ({ when: [{ attribute: 'key', startsWith: digit }] }));
        const keys = Array.from({ length: 200 }, (_, index) => String(1000 + index));
        await scratch.merge({ kind: 'Segment', key, rules, included: [{ keys }] });
        const route = api`/segments/${project}/${environment}`;
        const whole = await http.get<WireSegment>(segmentPath(project, key, environment));
        const items = await session.list<WireSegment>(route, { size: 50, keyOf: (each) => each.key });
        const listed = items.find((each) => each.key === key);
        const count = (segment?: WireSegment): number =>
          (segment?.rules?.length ?? 0) + (segment?.included?.length ?? 0);
        if (count(listed) === count(whole))
          return answer('passed', 'The list showed all of them.', 'A plan sees what is live.');
        return listed && count(listed) === 0
          ? answer('noted', 'The list showed none of them.', 'A plan then takes one more request for each segment.')
          : answer(
              'failed',
              `The list showed ${count(listed)} of the ${count(whole)}.`,
              'An import can miss some, and a plan can miss what was added in the UI.',
            );
      },
    },
    {
      name: 'flag-purpose',
      tried: 'Read the _purpose of an ordinary flag',
      async run(scratch) {
        const flag = await (await RawFlag.create(session, scratch, 'purpose')).read();
        const saw = flag._purpose ? say`It is ${flag._purpose}.` : 'It has none.';
        return isInternal(flag)
          ? answer(
              'failed',
              saw,
              'flagplan takes such a flag for one that LaunchDarkly keeps for itself, and leaves it out.',
            )
          : answer('passed', saw, 'flagplan tells ordinary flags from those behind AI configs and holdouts.');
      },
    },
    {
      name: 'flag-wide-versions',
      tried: "Edited a flag's description, and compared an environment's version before and after",
      async run(scratch) {
        const flag = await RawFlag.create(session, scratch, 'versions');
        const before = await flag.targeting();
        await flag.instruct({ kind: 'updateDescription', value: 'Edited' });
        const after = await flag.targeting();
        return before.version === after.version && before.lastModified === after.lastModified
          ? answer('noted', 'It stayed the same.', EITHER_WAY)
          : answer(
              'noted',
              'It moved.',
              'After such an edit, a plan reads the audit log to see that the targeting is untouched.',
            );
      },
    },
    {
      name: 'bucket-order',
      tried: 'Wrote four rollouts of four variations, and compared the order of their buckets',
      async run(scratch) {
        const flag = await RawFlag.create(session, scratch, 'buckets', ['a', 'b', 'c', 'd']);
        const ids = await flag.variationIds();
        const orders = [];
        for (const first of [10_000, 40_000, 70_000, 25_000]) {
          orders.push(
            await bucketsAfter(
              flag,
              ids.map((id, index) => [id, index === 0 ? first : (100_000 - first) / 3]),
            ),
          );
        }
        const saw = `The variations were stored in the order ${unique(orders).join(', and then ')}.`;
        return unique(orders).length === 1
          ? answer('passed', saw, 'A ramp keeps the users that it has.')
          : answer('failed', saw, 'A ramp would move users between variations, which no diff says.');
      },
    },
    {
      name: 'partial-rollout',
      tried: 'Wrote a rollout that names only the third and the first of three variations, in that order',
      async run(scratch) {
        const flag = await RawFlag.create(session, scratch, 'partial', ['a', 'b', 'c']);
        const [first = '', , third = ''] = await flag.variationIds();
        const writing = bucketsAfter(flag, [
          [third, 60_000],
          [first, 40_000],
        ]);
        const saw = (await isAccepted(writing))
          ? `It was stored with the variations ${await writing}.`
          : 'It was refused.';
        return answer('noted', saw, 'flagplan always sends every variation, in order, and reads either form.');
      },
    },
    {
      name: 'rule-description',
      tried: 'Added a rule with a description in one instruction',
      async run(scratch) {
        const [rule] = (await (await flagWithRule(scratch, 'described')).targeting()).rules ?? [];
        return rule?.description === 'Staff'
          ? answer('passed', 'The description was stored.', 'A new rule has its name at once.')
          : answer('warning', 'The description was dropped.', 'An apply that adds a named rule reports a failed step.');
      },
    },
    {
      name: 'empty-names',
      tried: "Cleared a variation's name",
      async run(scratch) {
        const flag = await RawFlag.create(session, scratch, 'names');
        const [variationId] = await flag.variationIds();
        await flag.instruct({ kind: 'updateVariation', variationId, name: 'Named' });
        const wasAccepted = await isAccepted(flag.instruct({ kind: 'updateVariation', variationId, name: '' }));
        return wasAccepted && !(await flag.read()).variations[0]?.name
          ? answer('passed', 'The name was cleared.', "A file can take a variation's name away.")
          : answer(
              'warning',
              wasAccepted ? 'The name stayed.' : 'It was refused.',
              "An apply that takes a variation's name away reports a failed step. Give it another name instead.",
            );
      },
    },
    {
      name: 'patch-test',
      tried: "Sent two JSON patches that test a rule's id: one with a wrong id, and one with the right one",
      async run(scratch) {
        const flag = await flagWithRule(scratch, 'tested');
        const [rule] = (await flag.targeting()).rules ?? [];
        const at = `/environments/${flag.environment}/rules/0`;
        const patchIf = (id = ''): Promise<boolean> => {
          const patch = [
            { op: 'test', path: `${at}/_id`, value: id },
            { op: 'replace', path: `${at}/variation`, value: 1 },
          ];
          return isAccepted(http.write({ method: 'PATCH', path: flag.path, body: { patch } }));
        };
        if (await patchIf('another')) {
          return answer(
            'failed',
            'The wrong id was accepted.',
            'If someone moves a rule during a write, the write can change another rule.',
          );
        }
        return (await patchIf(rule?._id))
          ? answer('passed', 'Only the right id was accepted.', 'A write cannot land on a rule that has just moved.')
          : answer(
              'warning',
              'Both were refused.',
              'An edit to a rule that needs a JSON patch, such as disabling it, fails.',
            );
      },
    },
  ];
}
