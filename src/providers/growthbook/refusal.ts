import type { Sentence } from '../../model/sentence.ts';
import { VendorError } from '../errors.ts';
import type { Preview } from '../provider.ts';

/** A write that GrowthBook would get wrong. A review reports it, and a write that still meets it fails. */
export class Refusal extends VendorError {
  readonly reason: Sentence;

  constructor(reason: Sentence) {
    super(reason.text, { failure: 'refused' });
    this.reason = reason;
  }
}

export async function reviewed(review: () => Preview | Promise<Preview>): Promise<Preview> {
  try {
    return await review();
  } catch (error) {
    if (error instanceof Refusal) return { requests: [], refusal: error.reason };
    throw error;
  }
}
