import { defineKind, type ResourceOf } from '../define.ts';
import { name, tags } from '../fields.ts';
import { address, secret } from '../secrets.ts';
import { eventFilter } from '../statements.ts';
import { sending } from './outbound.ts';

const DATA = "the account's changes";

const fields = {
  name,
  url: address('Where it posts each change.', DATA, { required: true }),
  secret: secret('What it signs its requests with.'),
  active: sending(DATA),
  statements: eventFilter('Which changes it is told of.'),
  tags,
};

export type Webhook = ResourceOf<typeof fields>;

export const webhookKind = defineKind({
  name: 'webhook',
  title: 'Webhook',
  noun: 'webhook',
  description: 'Posts the changes in the account to a URL.',
  home: 'account',
  group: 'platform',
  renamable: true,
  fields,
});
