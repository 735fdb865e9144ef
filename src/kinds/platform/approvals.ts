// An environment's approval settings. They merge as one value, since each setting means something only beside the others.
import { equal, without } from '../../model/json.ts';
import * as s from '../../model/schema.ts';
import { counted, joined, listed, plain, say, type Sentence } from '../../model/sentence.ts';
import { withoutDefaults } from '../codec.ts';
import { type Field, field } from '../fields.ts';

const properties = {
  required: s.boolean('Whether every change needs approval.', { default: false }),
  tags: s.list(s.nonEmptyText(), 'Instead of required: only what has one of these tags needs it.', { default: [] }),
  minApprovals: s.integer('How many people must approve.', { minimum: 1, maximum: 5, default: 1 }),
  allowSelfReview: s.boolean('Whether the author of a request may approve it.', { default: false }),
  allowDeclined: s.boolean('Whether an approved request may be applied although someone declined it.', {
    default: true,
  }),
  skipForPendingChanges: s.boolean("LaunchDarkly's bypassApprovalsForPendingChanges.", { default: false }),
};

export type Approvals = s.ObjectOf<typeof properties>;

const DEFAULTS: Required<Approvals> = {
  required: false,
  tags: [],
  minApprovals: 1,
  allowSelfReview: false,
  allowDeclined: true,
  skipForPendingChanges: false,
};

/** Every setting, with its default where none is given. */
export function inFull(approvals: Approvals | undefined): Required<Approvals> {
  return { ...DEFAULTS, ...approvals, tags: (approvals?.tags ?? []).toSorted() };
}

/** The settings as a file would spell them: without defaults, and yet never empty. */
export function inBrief(approvals: Approvals): Approvals {
  const brief = withoutDefaults(inFull(approvals), DEFAULTS);
  return approvals.tags?.length ? brief : { required: false, ...(brief as Approvals) };
}

function gatesAnything({ required, tags }: Required<Approvals>): boolean {
  return required || tags.length > 0;
}

/** Each way in which a change could get through with less review than before. */
function loosenings(before: Required<Approvals>, after: Required<Approvals>): Sentence[] {
  if (!gatesAnything(before)) return [];
  if (!gatesAnything(after)) return [say`no change needs approval any more`];
  const freed = after.required ? [] : without(before.tags, after.tags);
  const isAllowed = (setting: 'allowSelfReview' | 'allowDeclined' | 'skipForPendingChanges'): boolean =>
    after[setting] && !before[setting];
  return [
    before.required && !after.required && say`only what is tagged ${listed(after.tags)} needs approval`,
    freed.length > 0 && say`what is tagged ${listed(freed)} needs approval no more`,
    after.minApprovals < before.minApprovals &&
      plain(`a change takes ${counted(after.minApprovals, 'approval')} instead of ${before.minApprovals}`),
    isAllowed('allowSelfReview') && say`an author may approve their own request`,
    isAllowed('allowDeclined') && say`a request may be applied although someone declined it`,
    isAllowed('skipForPendingChanges') && say`pending changes skip approval`,
  ].filter((each) => each !== false);
}

function summary(approvals: Required<Approvals>): Sentence {
  const { required, tags, minApprovals, allowSelfReview, allowDeclined, skipForPendingChanges } = approvals;
  const rest = [
    minApprovals > 1 && `from ${minApprovals} people`,
    allowSelfReview && 'with self-review',
    !allowDeclined && 'with no refusal',
    skipForPendingChanges && 'except for pending changes',
  ].flatMap((words) => (words ? [plain(words)] : []));
  const scope = required ? say`required` : tags.length > 0 ? say`required for tags ${listed(tags)}` : say`not required`;
  return gatesAnything(approvals) || rest.length === 0 ? joined([scope, ...rest]) : say`${scope} (${joined(rest)})`;
}

/** `subject` names what is reviewed, in the plural. */
export function approvals(subject: string): Field<Approvals, Approvals> {
  const loosened = (before: Approvals | undefined, after: Approvals | undefined): Sentence[] =>
    loosenings(inFull(before), inFull(after));
  const schema = s.object(properties, `Which changes to ${subject} need approval. What is left out has its default.`);
  return field(schema, inBrief({}), {
    label: `approval of ${subject}`,
    grantsAccess: true,
    phase: () => 'approvals',
    normalise: (value) => inFull(value as Approvals),
    decode(written, at) {
      if (written.required && written.tags?.length) {
        at.at('tags').error('Approval is required either for everything or for some tags.', 'Remove one of the two.');
      }
      if (written.required === undefined && written.tags === undefined && Object.keys(written).length > 0) {
        at.warn(
          'These settings require no approval.',
          'Add "required: true" or tags. If none is meant, add "required: false".',
        );
      }
      return inBrief(written);
    },
    encode: (value, previous) => (previous && equal(inFull(previous), inFull(value)) ? previous : value),
    sensitive({ before, after }) {
      const ways = loosened(before as Approvals, after as Approvals);
      return ways.length > 0 ? say`It loosens the review of ${plain(subject)}: ${joined(ways, '; ')}.` : undefined;
    },
    describe: (changes, { label, is, goes }) =>
      changes.map(({ before, after }) => {
        const [from, to] = [before, after].map((side) => summary(inFull(side as Approvals)));
        if (before === undefined) return say`${label} ${is} ${to ?? ''}`;
        const isLooser = loosened(before as Approvals, after as Approvals).length > 0;
        return { ...say`${label} ${goes} from ${from ?? ''} to ${to ?? ''}`, ...(isLooser && { danger: true }) };
      }),
  });
}
