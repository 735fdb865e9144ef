import * as s from '../../model/schema.ts';
import { AI_KEY } from '../common-schemas.ts';
import { defineKind, type ResourceOf } from '../define.ts';
import { description, longText, name, tags } from '../fields.ts';
import { maintainer } from '../maintainer.ts';

const fields = {
  name,
  description,
  // A prompt that names the version which this edit makes must not be written before it.
  text: longText('What a prompt takes in.', { label: 'the text', required: true, awaited: true }),
  maintainer,
  tags,
};

export type PromptSnippet = ResourceOf<typeof fields>;

export const promptSnippetKind = defineKind({
  name: 'prompt-snippet',
  title: 'PromptSnippet',
  noun: 'prompt snippet',
  description: 'A text that the prompts of AI configs share. LaunchDarkly only.',
  home: 'project',
  group: 'platform',
  key: { name: 'key', schema: s.text('What prompts call it, as in {{snippet.KEY#1}}.', AI_KEY) },
  fields,
});
