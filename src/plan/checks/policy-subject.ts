import type { Flag } from '../../kinds/flag/index.ts';
import type { FieldPath } from '../../model/resource.ts';
import type { Sentence } from '../../model/sentence.ts';
import type { Annotations } from '../../model/resource.ts';
import type { Difference } from '../diff/merge.ts';

/** A flag or an AI config, with those of its changes that one policy applies to. */
export interface PolicySubject {
  readonly key: string;
  readonly before?: Flag;
  readonly after: Flag;
  readonly annotations?: Annotations;
  readonly changes: readonly Difference[];
  /** Returns what people call one of its variations. */
  readonly label: (ref: string) => string;
}

/** One way in which a subject breaks a policy, with the field to point to. */
export interface Breach extends FieldPath {
  readonly message: Sentence;
}
