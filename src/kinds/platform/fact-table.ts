import * as s from '../../model/schema.ts';
import { defineKind, type ResourceOf } from '../define.ts';
import { archived, description, field, longText, name, set, tags, text } from '../fields.ts';
import { projects } from './projects-field.ts';

export const factKey = s.text('Its id in GrowthBook. A new key is a new resource.', {
  pattern: '^(?!fact__)[a-zA-Z0-9_-]+$',
  patternErrorMessage: 'Use letters, digits, "_" and "-", and leave out the prefix fact__.',
});

const fields = {
  archived: archived('new metrics can no longer use it'),
  name,
  description,
  dataSource: field(s.nonEmptyText('The name or id of the data source that it queries.'), '', {
    label: 'data source',
    required: true,
    fixed: true,
  }),
  userIdTypes: set(
    s.list(s.nonEmptyText(), "Those of the data source's identifier types that its rows have.", { minItems: 1 }),
    { label: 'identifier types', required: true },
  ),
  sql: longText('The query. It runs in your warehouse.', { label: 'the SQL', required: true }),
  eventName: text('The value of {{eventName}} in the query.', { label: 'the event name' }),
  projects,
  tags,
};

export type FactTable = ResourceOf<typeof fields>;

export const factTableKind = defineKind({
  name: 'fact-table',
  title: 'FactTable',
  noun: 'fact table',
  description: 'A SQL query that fact metrics are built on. GrowthBook only. It belongs to the organisation.',
  home: 'account',
  group: 'platform',
  key: { name: 'key', schema: factKey },
  fields,
});
