import type { Json } from '../model/json.ts';
import type { VendorRequest } from '../model/step.ts';
import { Refusal } from './errors.ts';
import { type Request, targetOf } from './http/index.ts';
import type { Preview } from './provider.ts';

/** A request as a plan shows it. A placeholder in its path, such as `<new team>`, stays readable. */
export function shown(request: Request): VendorRequest {
  const path = targetOf(request).replace(/%3C.*?%3E/g, decodeURIComponent);
  const body = request.body === undefined ? undefined : (JSON.parse(JSON.stringify(request.body)) as Json);
  return { method: request.method, path, ...(body !== undefined && { body }) };
}

/** Builds a preview with code that a write shares, and which therefore throws its refusals. */
export async function previewOrRefusal(build: () => Promise<Preview>): Promise<Preview> {
  try {
    return await build();
  } catch (error) {
    if (error instanceof Refusal) return { requests: [], refusal: error.reason };
    throw error;
  }
}
