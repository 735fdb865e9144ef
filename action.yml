name: flagplan
description: Plan feature flag changes on pull requests, apply them on merge and report drift, for LaunchDarkly and GrowthBook.
branding:
  icon: flag
  color: green

inputs:
  command:
    description: >-
      `plan`, `apply`, `drift`, `validate` or `unlock`. By default `apply` on a push or a manual run, `drift` on a
      schedule, and `plan` on anything else.
  directory:
    description: The folder that holds flagplan.yaml, relative to the workspace.
    default: .
  token:
    description: The LaunchDarkly access token or GrowthBook API key. A read-only one is enough for all but `apply`.
  base-url:
    description: The origin of the vendor's API, where it is not the default one.
  github-token:
    description: Reads pull requests and labels, writes comments, and opens the drift pull request or issue.
    default: ${{ github.token }}
  only:
    description: Addresses to narrow the run to, such as `flag/checkout-*`, separated by spaces, commas or lines.
  allow:
    description: Guards to lift for the whole run, such as `conflict`, separated by spaces, commas or lines.
  revert-drift:
    description: Whether to overwrite what was changed at the vendor alone.
    default: 'false'
  wait:
    description: For `apply`, a period such as `70m`. The milestones that come due within it are applied too, on time.
  look-ahead:
    description: For `apply`, a period such as `70m`. It sets the output `milestone-ahead`, and waits for nothing.

outputs:
  has-changes:
    description: '`true` if the plan has anything to write.'
  has-drift:
    description: '`true` if something was changed at the vendor alone.'
  has-blocks:
    description: '`true` if any change is blocked.'
  create:
    description: The number of resources to create.
  update:
    description: The number of resources to update.
  remove:
    description: The number of resources to archive or delete.
  blocked:
    description: The number of resources with a blocked change.
  drifted:
    description: The number of resources with drift.
  pending-approval:
    description: The number of resources that an apply left waiting for approval.
  milestone-ahead:
    description: The time of the next milestone, if it is within `look-ahead`. Otherwise empty.
  plan:
    description: The path of the plan as JSON. Empty if the run made none.

runs:
  using: node24
  main: src/action/launch.mjs
