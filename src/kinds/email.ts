import * as s from '../model/schema.ts';

export const email = s.define(
  'member',
  'email',
  s.text('An e-mail address. Its case does not count.', {
    pattern: '^\\s*[^\\s@,;|<>"]+@[^\\s@,;|<>"]+\\s*$',
    patternErrorMessage: 'Write one bare e-mail address, such as ana@example.com.',
  }),
);

/** The key of the member with this address. */
export function decodeEmail(written: string): string {
  return written.trim().toLowerCase();
}
