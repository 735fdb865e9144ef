// Law 7 at a vendor that stores values and no variations. Editing a variation's value rewrites the targeting that the
// file owns. Targeting that the UI owns holds the old value itself, so a note says that the edit does not reach it.
import type { Flag } from '../../kinds/flag/index.ts';
import { valueOfRef } from '../../kinds/flag/variations.ts';
import { servedBy } from '../../kinds/targeting/refs.ts';
import { ruleKey } from '../../kinds/targeting/rules.ts';
import { ruleName, valueText } from '../../kinds/targeting/sentences.ts';
import type { Serve, Targeting } from '../../kinds/targeting/types.ts';
import { within } from '../../model/address.ts';
import { applyChanges } from '../../model/change.ts';
import { canonical, own } from '../../model/json.ts';
import { listed, plain, say, type Sentence } from '../../model/sentence.ts';
import type { Note } from '../../model/step.ts';
import type { ResourceDiff } from '../diff/resource.ts';
import { ownedPart } from '../diff/sides.ts';
import type { DiffInput } from '../diff/states.ts';
import { wordingFor } from './changes.ts';
import { fileOnlyValueEdits } from './value-edits.ts';

export function unreachedValueNotes(resource: ResourceDiff, input: DiffInput): Note[] {
  const { address, kind, declared, sides, differences } = resource;
  const edits = fileOnlyValueEdits(resource, input);
  if (!declared || !sides.live || edits.size === 0) return [];
  const [file, live]: readonly (Flag | undefined)[] = [ownedPart(declared), sides.live];

  const written = differences.filter(({ verdict }) => verdict !== 'drift' || input.scope.revertDrift);
  const after: Flag | undefined = applyChanges(kind, sides.live, written);
  const { variation: nameOf } = wordingFor(address, input, 'present');
  const environments = input.live.environments.map(({ key }) => key);
  const unread = environments.filter((key) => !own(live?.environments, key));

  return [...edits].flatMap(([from, to]) => {
    const [oldValue, name] = [valueText(valueOfRef(from)), nameOf(to)];
    const note = (environment: string | undefined, who: Sentence): Note => ({
      address: within(address, environment),
      level: 'warning',
      message: say`The new value of variation ${name} does not reach ${who}: there the vendor holds the value itself. Change ${oldValue} in its UI.`,
    });
    const inEnvironments = environments.flatMap((key) => {
      const [before, next, owned] = [live, after, file].map((flag) => partsOf(own(flag?.environments, key)));
      const holds = (parts: readonly Part[] = [], { id }: Part): boolean => parts.some((part) => part.id === id);
      // A split between two variations that swap values reads the same afterwards, so it is not written again.
      const isAsked = (part: Part): boolean =>
        !input.desired.isUnmanaged(within(address, key)) && holds(owned, part) && 'variation' in part.serve;
      const left = (next ?? []).filter(
        (part) =>
          ('managedBy' in part.serve || servedBy(part.serve).includes(from)) && holds(before, part) && !isAsked(part),
      );
      return left.length > 0 ? note(key, listed(left.map((part) => part.name))) : [];
    });
    return unread.length > 0
      ? [...inEnvironments, note(undefined, say`${listed(unread)}, which its file does not manage`)]
      : inEnvironments;
  });
}

/** A target, a rule or the default rule. Two parts that are alike in every way have one `id`. */
interface Part {
  readonly id: string;
  readonly name: Sentence;
  readonly serve: Serve;
}

function partsOf({ targets = [], rules = [], fallthrough }: Targeting = {}): Part[] {
  return [
    ...targets.map((target) => ({ id: canonical(target), name: say`target ${target.key}`, serve: target })),
    ...rules.map((rule, index) => ({ id: ruleKey(rule), name: ruleName(rule, index), serve: rule.serve })),
    ...(fallthrough ? [{ id: canonical(fallthrough), name: plain('the default rule'), serve: fallthrough }] : []),
  ];
}
