name: flagplan drift

on:
  schedule:
    - cron: 43 */3 * * *
  workflow_dispatch:

permissions:
  contents: write # the branch of the drift pull request
  pull-requests: write # also needs the setting "Allow GitHub Actions to create and approve pull requests"
  issues: write # for drift that a pull request cannot carry

# Not the group of apply, in which a drift run would evict a waiting apply.
concurrency:
  group: flagplan-drift
  cancel-in-progress: false

jobs:
  drift:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
        with:
          ref: main
      - uses: ./.github/actions/flagplan
        with:
          command: drift
          directory: flags
          token: ${{ secrets.LAUNCHDARKLY_READ_TOKEN }}
          base-url: ${{ vars.FLAGPLAN_BASE_URL }}
