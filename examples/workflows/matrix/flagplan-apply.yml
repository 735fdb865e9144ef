# One job for each folder. Each folder has its own flagplan.yaml, record, comment and drift pull request.
name: flagplan apply

on:
  push:
    branches:
      - main
    paths:
      - flags/**
  # Fires milestones, and applies requests that were approved at the vendor and whatever a dropped run left undone.
  schedule:
    - cron: 17 * * * *
  workflow_dispatch:
    inputs:
      command:
        description: Apply, preview an apply, or release the claim of a run that died
        type: choice
        options: [apply, plan, unlock]
      only:
        description: Only these addresses, such as flag/checkout-*
      allow:
        description: Guards to lift, such as conflict
      revert-drift:
        description: Overwrite what was changed at the vendor
        type: boolean

permissions:
  contents: write # the record of what was applied, under refs/flagplan/
  pull-requests: write # labels, and the comment with the outcome

jobs:
  apply:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    # The token that can write is a secret of this environment, which only the default branch may use.
    environment: flagplan
    strategy:
      fail-fast: false
      matrix:
        directory: [flags/shop, flags/search, flags/mobile]
    # One apply at a time, never cut short. Each applies everything, so a pending job can give way to a newer one.
    concurrency:
      group: flagplan-apply-${{ matrix.directory }}
      cancel-in-progress: false
    outputs:
      milestone-ahead: ${{ steps.flagplan.outputs.milestone-ahead }}
    steps:
      - uses: actions/checkout@v7
        with:
          ref: main
      - uses: ./.github/actions/flagplan
        with:
          command: ${{ inputs.command || 'apply' }}
          directory: ${{ matrix.directory }}
          token: ${{ secrets.LAUNCHDARKLY_ACCESS_TOKEN }}
          base-url: ${{ vars.FLAGPLAN_BASE_URL }}
          only: ${{ inputs.only }}
          allow: ${{ inputs.allow }}
          revert-drift: ${{ inputs.revert-drift }}
          look-ahead: 70m
        id: flagplan
        # A secret that a file names is passed like this, and is kept in the same environment:
        # env:
        #   FLAGPLAN_SECRET_DEPLOY_LOG: ${{ secrets.FLAGPLAN_SECRET_DEPLOY_LOG }}

  # Starts only if a milestone is near, and ends after the last one. It has a group of its own, so no merge waits for it.
  wait:
    needs: apply
    if: ${{ !cancelled() && needs.apply.outputs.milestone-ahead != '' }}
    runs-on: ubuntu-latest
    timeout-minutes: 120
    environment: flagplan
    strategy:
      fail-fast: false
      matrix:
        directory: [flags/shop, flags/search, flags/mobile]
    concurrency:
      group: flagplan-wait-${{ matrix.directory }}
      cancel-in-progress: false
    steps:
      - uses: actions/checkout@v7
        with:
          ref: main
      - uses: ./.github/actions/flagplan
        with:
          command: apply
          directory: ${{ matrix.directory }}
          token: ${{ secrets.LAUNCHDARKLY_ACCESS_TOKEN }}
          base-url: ${{ vars.FLAGPLAN_BASE_URL }}
          wait: 70m
        # A secret that a file names is passed like this, and is kept in the same environment:
        # env:
        #   FLAGPLAN_SECRET_DEPLOY_LOG: ${{ secrets.FLAGPLAN_SECRET_DEPLOY_LOG }}
