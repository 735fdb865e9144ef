import * as s from '../../model/schema.ts';
import { set } from '../fields.ts';

/** For what belongs to a GrowthBook organisation, and can be shared by its projects. */
export const projects = set(
  s.list(s.nonEmptyText(), 'The projects that can use it, by name or id. An empty list means all.', { default: [] }),
);
