# One job for each folder. Each folder has its own flagplan.yaml, record, comment and drift pull request.
name: flagplan plan

# No `paths` filter, so that this can be a required check. A pull request that touches no flag passes at once.
on:
  pull_request:
    branches:
      - main
    # A stacked pull request that is moved to this branch is only `edited`.
    types: [opened, synchronize, reopened, edited, labeled, unlabeled]
  merge_group:

permissions:
  contents: read
  pull-requests: write # the comment

# A running plan is never cancelled. A label starts a second run on the same commit, and if the first one's "cancelled"
# were recorded after the second one's result, a required check would block the merge.
concurrency:
  group: flagplan-plan-${{ github.event.pull_request.number || github.ref }}
  cancel-in-progress: false

jobs:
  plan:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    strategy:
      fail-fast: false
      matrix:
        directory: [flags/shop, flags/search, flags/mobile]
    steps:
      - uses: actions/checkout@v7
      - uses: ./.github/actions/flagplan
        with:
          command: plan
          directory: ${{ matrix.directory }}
          token: ${{ secrets.LAUNCHDARKLY_READ_TOKEN }}
          base-url: ${{ vars.FLAGPLAN_BASE_URL }}
