import type { Identity } from '../model/address.ts';
import { kindNamed } from '../kinds/index.ts';
import type { Resource } from '../model/resource.ts';
import { plain, say, type Sentence } from '../model/sentence.ts';
import { conditionText, ruleName } from '../kinds/targeting/sentences.ts';
import type { Serve, VariationRef } from '../kinds/targeting/types.ts';
import type { Reason } from './sdk.ts';
import { isArchived, targetingOf } from './state.ts';

export function nameOf({ kind, key }: Identity): Sentence {
  return say`${plain(kindNamed(kind).noun)} ${key}`;
}

export function variationText(resource: Resource | null | undefined, ref: VariationRef | undefined): Sentence {
  if (ref === undefined) return plain('the fallback in code');
  return say`${(resource && kindNamed(resource.kind).variationLabel?.(resource, ref)) ?? ref}`;
}

/** Returns an SDK's reason in words that follow "because". */
export function reasonText(reason: Reason, resource: Resource | null | undefined, environment: string): Sentence {
  const { rules = [], fallthrough } = targetingOf(resource, environment);
  switch (reason.kind) {
    case 'absent':
      return plain(resource && isArchived(resource) ? 'it is archived' : 'it does not exist');
    case 'off':
      return plain('it is off');
    case 'prerequisite':
      return reason.flag === undefined ? say`a prerequisite is not met` : say`prerequisite ${reason.flag} is not met`;
    case 'target':
      return plain('the context is an individual target');
    case 'rule': {
      const rule = rules[reason.index];
      if (!rule) return plain('a rule matches');
      return say`${ruleName(rule, reason.index)} matches (${conditionText(rule)})${splitText(rule.serve)}`;
    }
    case 'fallthrough':
      return say`the default rule applies${splitText(fallthrough)}`;
    default:
      return reason.why;
  }
}

function splitText(serve: Serve | undefined): Sentence {
  if (!serve || 'variation' in serve) return plain('');
  return 'rollout' in serve ? plain(', with a rollout') : say`, which the vendor runs (${serve.managedBy})`;
}
