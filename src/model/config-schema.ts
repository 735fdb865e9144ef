// flagplan.yaml, as it is written.
import * as s from './schema.ts';

export const PROVIDERS = ['launchdarkly', 'growthbook'] as const;

function names(description: string, keywords: s.Keywords = { default: [] }): s.Schema<readonly string[]> {
  return s.list(s.nonEmptyText(), description, keywords);
}

const environment = s.nonEmptyText(undefined, {
  pattern: '^[^/]*$',
  patternErrorMessage: 'An environment key has no slash.',
});

const address = s.text(undefined, {
  pattern: '^[^/]+/[^/]',
  patternErrorMessage: 'Write an address, such as flag/KEY or flag/KEY/ENV.',
});

const ledger = {
  name: s.nonEmptyText('Tells apart several folders that share a project. Omitted: the project.'),
  ref: s.text('The whole ref, for instance a protected branch: refs/heads/flagplan-ledger.', {
    pattern: '^refs/[^\\s~^:?*\\[\\\\]+$',
    patternErrorMessage: 'Write a whole ref, such as refs/heads/flagplan-ledger.',
  }),
};

const massRemoval = {
  count: s.integer('A number of resources.', { minimum: 0, default: 10 }),
  percent: s.percent('A share of the resources, once there are 10.', { default: 30 }),
};

const drift = {
  unfiled: s.boolean('Whether a live resource with no file counts as drift.', { default: false }),
  report: s.choice(['pull-request', 'issue'], 'What a scheduled run keeps open.', { default: 'pull-request' }),
};

const approvals = {
  notify: s.object({ members: names('E-mail addresses.'), teams: names('Team keys.') }, 'Who is asked to review.'),
  bypass: s.boolean('Write directly where the token may, instead of filing a request.', { default: false }),
};

const policy = s.object({
  level: s.choice(['error', 'warning'], 'An error blocks the change, and a warning only shows.', { default: 'error' }),
  environments: names('Limits the policy to these environments.', { minItems: 1 }),
  tags: names('Limits the policy to flags with one of these tags.', { minItems: 1 }),
  require: s.list(s.choice(['description', 'maintainer', 'tags', 'removeBy']), 'Fields that a flag must have.'),
  keyPattern: s.nonEmptyText('A regular expression that keys must match.'),
  maxRolloutStep: s.percent('The most by which a rollout may grow at once, in percentage points.'),
  onFirstIn: s.nonEmptyText('The environment in which a flag must be on before it is turned on in another.'),
  targetsNeedUntil: s.boolean('Whether individual targets must expire.'),
});

const code = {
  paths: s.required(
    names('Folders, files or globs in this repository, from the folder of this file.', { minItems: 1 }),
  ),
  exclude: names('Folders, files or globs that are not searched. One with no slash counts in any folder.'),
};

const description = 'Says which project the files in this folder describe. Tokens and hosts never go here.';

export const configSchema = s.document(
  { file: 'flagplan', title: 'flagplan.yaml', description },
  {
    version: s.required(s.integer('The version of the file format.', { const: 1 })),
    provider: s.required(s.choice(PROVIDERS, 'The vendor.')),
    project: s.required(s.nonEmptyText("The project's key. For GrowthBook, its name or id.")),
    environments: s.required(
      s.list(environment, 'The managed environments. No flag or segment is written in others.', {
        minItems: 1,
        uniqueItems: true,
      }),
    ),
    include: names('Globs or folders. If given, only the YAML files that match are read.'),
    exclude: names('Globs or folders whose files are not read.'),
    unmanaged: s.list(address, 'Addresses, with globs, of what is left to itself: flag/legacy-*, flag/KEY/ENV.', {
      default: [],
    }),
    branch: s.nonEmptyText("The branch whose files are the truth. Omitted: the remote's default branch.", {
      pattern: '^[^-\\s~^:?*\\[\\\\][^\\s~^:?*\\[\\\\]*$',
      patternErrorMessage: 'Write the name of a branch, such as main.',
    }),
    ledger: s.object(ledger, 'Where git keeps the record of what was last applied.'),
    guards: s.object(
      { massRemoval: s.object(massRemoval, 'Trips when a plan removes more than either.') },
      'When a plan is stopped until someone allows it.',
    ),
    drift: s.object(drift, 'What counts as drift, and how the Action reports it.'),
    approvals: s.object(approvals, 'For environments that require approval.'),
    impact: s.object(
      { contexts: s.nonEmptyText('A file of sample contexts in this folder, as JSON Lines or YAML.') },
      'For saying who a change affects.',
    ),
    code: s.object(code, "The application's code. `refs`, `stale` and the guard `in-use` search it for flags."),
    policies: s.list(policy, 'Rules for what a plan may change.', { default: [] }),
  },
);

export type WrittenConfig = s.TypeOf<typeof configSchema>;
export type WrittenPolicy = s.TypeOf<typeof policy>;
