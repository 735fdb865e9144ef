// Works out the edits that copy one environment's targeting to another.
import { disagreement } from '../files/edit/agreement.ts';
import type { Rewrite } from '../files/edit/index.ts';
import { isIgnored } from '../files/ignore.ts';
import { type Address, addressOf, resourceOf, selector } from '../model/address.ts';
import type { Config } from '../model/config.ts';
import { kindNamed } from '../kinds/index.ts';
import { FlagplanError } from '../model/problems.ts';
import { type Declared, type Fields, fieldsOf, withFields } from '../model/resource.ts';
import { say, type Sentence } from '../model/sentence.ts';
import { segmentReferences, unexpired } from '../kinds/targeting/refs.ts';
import { ruleKey } from '../kinds/targeting/rules.ts';
import type { Targeting } from '../kinds/targeting/types.ts';
import { uncopiedScheduleNotes } from './schedule-notes.ts';
import { assertListed, targetedResource, targetingRewrite } from './targeting.ts';

export interface Promotion {
  /** A flag's key, or the address of a flag or an AI config. */
  readonly flag: string;
  readonly from: string;
  readonly to: string;
  /** Also copy whether it is on. */
  readonly enabled?: boolean;
  /** Also copy the individual targets. */
  readonly targets?: boolean;
}

/** Returns the flag's rewrite, the rewrites of the segments that it needs, and notes on what was not copied. */
export function promotionRewrites(
  promotion: Promotion,
  config: Config,
  declared: ReadonlyMap<Address, Declared>,
): { flag: Rewrite; segments: Rewrite[]; notes: Sentence[] } {
  const notes: Sentence[] = [];
  const { rewrite, copied } = copyTargeting(subjectOf(promotion, config, declared), promotion, notes);
  return { flag: rewrite, segments: bringSegments(copied, promotion, declared, notes), notes };
}

function subjectOf({ flag, from, to }: Promotion, config: Config, declared: ReadonlyMap<Address, Declared>): Declared {
  for (const environment of [from, to]) assertListed(environment, config);
  if (from === to) throw new FlagplanError('--from and --to name the same environment.');
  const subject = targetedResource(flag, declared.values());
  if (!fieldsOf(subject, from))
    throw new FlagplanError(`${subject.source.file} does not declare ${from}, so there is nothing to copy.`);
  if (selector(config.unmanaged)(addressOf(subject, to))) {
    throw new FlagplanError(
      `${addressOf(subject, to)} is listed as unmanaged in flagplan.yaml, so the edit would never be applied.`,
    );
  }
  return subject;
}

function copyTargeting(
  subject: Declared,
  options: Promotion,
  notes: Sentence[],
): { rewrite: Rewrite; copied: Targeting } {
  const { from, to } = options;
  const source: Targeting = fieldsOf(subject, from) ?? {};
  const existing: Targeting | undefined = fieldsOf(subject, to);
  const specs = kindNamed(subject.kind).environmentFields;
  const asked = (['enabled', 'targets'] as const).filter((field) => options[field]);
  const fields = [...(['prerequisites', 'rules', 'fallthrough', 'offVariation'] as const), ...asked].filter((field) => {
    const ignoredIn = [from, to].find((environment) => isIgnored(subject.ignored, field, environment));
    if (ignoredIn !== undefined) notes.push(say`${field} is not copied: it is ignored in ${ignoredIn}.`);
    else if (
      field in specs &&
      source[field] === undefined &&
      (field === 'enabled' || existing?.[field] !== undefined)
    ) {
      notes.push(say`${field} is not copied: ${from} does not declare it.`);
    }
    return ignoredIn === undefined && source[field] !== undefined;
  });
  const pick = (targeting: Targeting): Targeting =>
    Object.fromEntries(fields.map((field) => [field, targeting[field]]));
  const copied = pick({ ...source, targets: unexpired(source.targets, Date.now()) });
  refuseVendorRuns([from, copied], [to, pick(existing ?? {})]);

  const { rewrite, notes: spared } = targetingRewrite(subject, to, copied);
  notes.push(...spared, ...uncopiedScheduleNotes(subject, from));
  return { rewrite, copied };
}

/** Throws if the vendor runs a rule in one environment only. If it runs the same rule in both, each keeps its own. */
function refuseVendorRuns(...sides: (readonly [environment: string, Targeting])[]): void {
  const runs = sides.map(([environment, { rules = [], fallthrough }]) =>
    [...rules, ...(fallthrough ? [{ when: [], serve: fallthrough }] : [])].flatMap((rule, index) =>
      'managedBy' in rule.serve
        ? [{ environment, by: rule.serve.managedBy, key: index < rules.length ? ruleKey(rule) : rule.serve.managedBy }]
        : [],
    ),
  );
  const odd = runs
    .flatMap((own) => own.filter(({ key }, index) => runs.some((other) => other[index]?.key !== key)))
    .at(0);
  if (!odd) return;
  throw new FlagplanError(
    `In ${odd.environment} the vendor runs a rule (${odd.by}), which a file can neither copy nor replace. End it there and run flagplan pull first.`,
  );
}

/** Gives the target environment each segment that the rules need and that it lacks, however deeply nested. */
function bringSegments(
  { rules }: Targeting,
  { from, to }: Promotion,
  declared: ReadonlyMap<Address, Declared>,
  notes: Sentence[],
): Rewrite[] {
  const namedBy = (list: Targeting['rules']): Address[] =>
    segmentReferences(list, from).map((each) => resourceOf(each.to));
  const needed = new Set(namedBy(rules));
  const rewrites: Rewrite[] = [];
  for (const address of needed) {
    const segment = declared.get(address);
    const [source, existing] = [fieldsOf(segment, from), fieldsOf(segment, to)];
    if (segment && source && existing) {
      if (differInMembers(segment, source, existing))
        notes.push(say`${address} differs between ${from} and ${to}, and is left as it is.`);
    } else if (segment && source) {
      // The id names the source's saved group, so the copy must not have it.
      const { id, ...fields } = source;
      const alsoIgnored = segment.ignored.filter(({ environment }) => environment === from);
      const ignored = [...segment.ignored, ...alsoIgnored.map(({ field }) => ({ field, environment: to }))];
      rewrites.push({ declared: segment, target: withFields(segment, to, fields), ignored });
      for (const nested of namedBy((source as Targeting).rules)) needed.add(nested);
      if (source.unbounded) notes.push(say`${address} is a big segment, so it starts without members in ${to}.`);
    } else if (!existing) {
      notes.push(
        say`No file declares ${address} in ${from}, so it is not brought along. The plan will say if ${to} lacks it.`,
      );
    }
  }
  return rewrites;
}

function differInMembers(segment: Declared, a: Fields, b: Fields): boolean {
  const members = ({ included, excluded, rules }: Fields): Declared => ({
    ...segment,
    environments: { any: { included, excluded, rules } },
  });
  return disagreement(members(a), members(b)) !== undefined;
}
