// What the kinds share that connect a project to other services.
import { checkEnvironment } from '../../model/config.ts';
import * as s from '../../model/schema.ts';
import { plain, say } from '../../model/sentence.ts';
import { type Field, field, type FieldOptions } from '../fields.ts';

/** Whether a resource sends its data. Starting to do so is sensitive. A creation is judged by its address instead. */
export function sending(data: string): Field<boolean, boolean> {
  return field(s.boolean('Whether it sends anything.', { default: true }), true, {
    sensitive: ({ before, after }) =>
      before === false && after ? say`It would start to send ${plain(data)}.` : undefined,
  });
}

/** The environment that a resource belongs to. */
export function environment(description: string, options?: FieldOptions<string>): Field<string, string> {
  return field(s.nonEmptyText(description), '', {
    required: true,
    refersTo: [{ kind: 'environment', weak: true }],
    names: (key) => [{ kind: 'environment', key }],
    decode(key, at, { config }) {
      checkEnvironment(key, config.environments, at);
      return key;
    },
    ...options,
  });
}
