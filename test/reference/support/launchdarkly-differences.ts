/** Where real traffic, or the spec's own text, departs from the spec's schemas. Each pattern excuses such a problem. */
export const KNOWN_DIFFERENCES: { problem: RegExp; reason: string }[] = [
  {
    problem: /^PATCH \/(flags|segments|roles)\/.*: request body \(not a wrapped JSON patch\)/,
    reason: 'The schema describes only a wrapped JSON patch. The text also allows bare, merge and semantic patches.',
  },
  {
    problem: /request body.* has the undeclared field from$/,
    reason: 'The schema of a JSON patch operation lacks the `from` that move and copy need.',
  },
  {
    problem: /addRule has the undocumented parameter description$/,
    reason: "The flag instruction does not list it, but the vendor's own tools send it.",
  },
  {
    problem: /^GET \/flags\/.*: reply 400 (body must have required property 'code'|is not documented)$/,
    reason: 'An unknown `env` was seen to give a 400 with a message and no code.',
  },
  {
    problem: /^POST \/members: reply 400 body has the undeclared field invalid_emails$/,
    reason: "The operation's text describes it.",
  },
  {
    problem: /^POST \/segments\/.*: reply 409 is not documented$/,
    reason: 'A taken key was seen to give 409.',
  },
  {
    problem: /^DELETE \/(teams|roles)\/.*: reply 409 is not documented$/,
    reason: 'Deleting a team with members was seen to give 409. A role in use is assumed to do the same.',
  },
  {
    problem: /^DELETE \/(flags|members)\/.*: reply 400 is not documented$/,
    reason: "The status for deleting the owner, or an AI config's backing flag, is unknown.",
  },
  {
    problem:
      /^GET \/(segments\/\{projectKey\}\/\{environmentKey\}|metrics\/\{projectKey\}): reply 400 is not documented$/,
    reason: 'What a limit above the maximum gives is unknown. The sandbox refuses it.',
  },
  {
    problem: /: reply (401|403|429) is not documented$/,
    reason: "The spec's overview gives these for every route, and the operations list them unevenly.",
  },
  {
    problem: /^POST \/(flags|segments)\/.*: request body has the undeclared field viewKeys$/,
    reason: 'The Terraform provider sends it, and a project can require it.',
  },
  {
    problem: / has the undeclared field requireViewAssociationForNew(Flags|Segments)$/,
    reason: 'The Terraform provider reads and writes these two settings of a project.',
  },
  {
    problem: /\/view.*: reply 200 body.* must have required property 'archived'$/,
    reason: 'The Terraform provider notes that views no longer have it.',
  },
  {
    problem: /^POST \/members: request body\/n\/role must be equal to one of the allowed values$/,
    reason: 'The Terraform provider sends an empty role for a member who has none.',
  },
  {
    problem: /^POST \S+\/metric-groups: request body\/metrics\/n must have required property 'nameInGroup'$/,
    reason: 'The Terraform provider says that only a funnel may have it.',
  },
  {
    problem: /^PATCH \S+\/triggers\/.*: request lacks the content type of a semantic patch$/,
    reason: "The Terraform provider sends a trigger's instructions as plain JSON.",
  },
  {
    problem: /experimentAllocation has the undeclared field type$/,
    reason: 'Live replies say there whether an experiment or an automated rollout runs it.',
  },
  {
    problem: /\/targeting: reply 200 body\/experiments\/items must be array$/,
    reason: 'Published replies have null there.',
  },
  {
    problem: /\/targeting: reply 200 body\/environments\/[^/]+\/rules\/.* has the undeclared field /,
    reason: "The schema's rule has no id and serves nothing. With `fullAiRules`, the sandbox shows both.",
  },
];
