import type { LDContext } from '@launchdarkly/node-server-sdk';
import { fallbacks, flagKeys, type LaunchDarklyFlags } from './flags.js';

export interface Customer {
  readonly id: string;
  readonly email: string;
  readonly country: string;
}

export interface Checkout {
  readonly steps: readonly string[];
  readonly total: number;
}

/** `flags` is LaunchDarkly's own client. Its type is narrowed to the keys and values that the files declare. */
export async function checkout(
  flags: LaunchDarklyFlags<LDContext>,
  customer: Customer,
  amount: number,
): Promise<Checkout> {
  const context = { kind: 'user', key: customer.id, email: customer.email, country: customer.country };
  const layout = await flags.variation(flagKeys.checkoutLayout, context, fallbacks[flagKeys.checkoutLayout]);
  const { fee, freeFrom = Infinity } = await flags.variation('shipping-terms', context, fallbacks['shipping-terms']);
  return {
    steps: layout === 'one-page' ? ['review'] : ['address', 'payment', 'review'],
    total: amount >= freeFrom ? amount : amount + fee,
  };
}
