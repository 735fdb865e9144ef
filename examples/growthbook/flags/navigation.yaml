kind: Flag
key: navigation
description: The tabs of the app, in the order in which it shows them
tags: [mobile]
maintainer: bo@example.com
# GrowthBook stores only the values. The names are for these files.
variations:
  - name: classic
    value: { home: Home, search: Search, account: Account }
  - name: with-downloads
    value: { home: Home, search: Search, downloads: Downloads, account: Account }
environments:
  staging:
    enabled: true
    fallthrough: with-downloads
  production:
    enabled: true
    rules:
      - description: Early access
        when:
          - segment: early-access
        serve: with-downloads
    fallthrough: classic
