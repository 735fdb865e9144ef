# Tags the version in package.json. The tag is a commit on top of main that adds the Action's bundle, so that a tagged
# Action starts with no install and main holds no build.
name: Release

on: workflow_dispatch

permissions:
  contents: write

concurrency: release

jobs:
  release:
    if: github.ref_name == github.event.repository.default_branch
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v6
        with:
          node-version: 24
      - run: npm ci
      - run: npm test
      - name: Tag the bundle
        run: |
          version="v$(node --print "require('./package.json').version")"
          git add --force dist/bundle
          git -c user.name='github-actions[bot]' -c user.email='41898282+github-actions[bot]@users.noreply.github.com' \
            commit --message "Bundle the Action for $version"
          # A version's tag is never moved. Its major tag follows it, unless it is a pre-release.
          tags=("HEAD:refs/tags/$version")
          [[ "$version" == *-* ]] || tags+=("+HEAD:refs/tags/${version%%.*}")
          git push --atomic origin "${tags[@]}"
