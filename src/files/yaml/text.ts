import { isUtf8 } from 'node:buffer';
import { memoise } from '../../model/memo.ts';
import { LIMITS, TOO_LARGE } from '../limits.ts';
import { Unreadable } from '../unreadable.ts';

/** How a file's text is stored, so that an edit can store it the same way. */
export interface Storage {
  readonly encoding: 'utf-8' | 'utf-16le' | 'utf-16be';
  readonly byteOrderMark: boolean;
}

export interface DecodedText extends Storage {
  /** With the line endings of the file. */
  readonly raw: string;
  /** With line feeds only. */
  readonly text: string;
  /**
   * Set when the bytes are not text in any encoding that can be told for sure. `text` is then good only for finding its
   * line.
   */
  readonly fault?: Unreadable;
}

const MARK = '\uFEFF';
const RESAVE = 'Save the file as UTF-8.';

export function decodeText(bytes: Uint8Array): DecodedText {
  const encoding = encodingOf(bytes);
  if (bytes.length > LIMITS.fileBytes) {
    const fault = new Unreadable(TOO_LARGE, 'Split it, or list it under exclude in flagplan.yaml.');
    return { encoding, byteOrderMark: false, raw: '', text: '', fault };
  }
  const decoded = decoderOf(encoding).decode(bytes);
  const byteOrderMark = decoded.startsWith(MARK);
  const raw = byteOrderMark ? decoded.slice(1) : decoded;
  const text = raw.replace(/\r\n?/g, '\n');
  return { encoding, byteOrderMark, raw, text, fault: faultIn(bytes, text, encoding) };
}

const decoderOf = memoise((encoding: Storage['encoding']) => new TextDecoder(encoding, { ignoreBOM: true }));

/** For a file that is only looked at. It drops a byte order mark, and replaces what is not valid. */
export function lenientText(bytes: Uint8Array): string {
  const text = decoderOf(encodingOf(bytes)).decode(bytes);
  return text.startsWith(MARK) ? text.slice(1) : text;
}

export function encodeText(raw: string, { encoding, byteOrderMark }: Storage): Uint8Array {
  const bytes = Buffer.from(byteOrderMark ? MARK + raw : raw, encoding === 'utf-8' ? 'utf8' : 'utf16le');
  return encoding === 'utf-16be' ? bytes.swap16() : bytes;
}

/** Without a mark, UTF-16 shows in the zero half of its first character, as the YAML specification has it. */
function encodingOf([first, second]: Uint8Array): Storage['encoding'] {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return 'utf-8';
}

function faultIn(bytes: Uint8Array, text: string, encoding: Storage['encoding']): Unreadable | undefined {
  if (text.includes('\0')) return new Unreadable('The file is not UTF-8 or UTF-16 text.', RESAVE, text.indexOf('\0'));
  if (encoding === 'utf-8' ? isUtf8(bytes) : bytes.length % 2 === 0) return undefined;
  const message =
    encoding === 'utf-8'
      ? 'This character is not UTF-8. The file seems to be in a legacy encoding such as Windows-1252.'
      : 'The file ends in the middle of a UTF-16 character.';
  return new Unreadable(message, RESAVE, text.indexOf('\uFFFD'));
}
