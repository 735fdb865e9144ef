import type { KindReference } from '../model/kind.ts';
import * as common from './common-schemas.ts';
import { references } from './fields.ts';

/** A view needs no file, and its provider checks that it exists. */
const VIEW: KindReference = { kind: 'view', weak: true, blocksRemoval: true };

/** The field through which a flag or a segment is in views. */
export const views = { ...references(VIEW, common.views), refersTo: [VIEW] };
