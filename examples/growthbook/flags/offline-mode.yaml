kind: Flag
key: offline-mode
description: Lets the app work on downloaded data
tags: [mobile]
maintainer: ana@example.com
environments:
  staging:
    enabled: true
    fallthrough: true
  production:
    enabled: true
    rules:
      - description: Early access
        when:
          - segment: early-access
        serve: true
      - description: Phones first
        when:
          - { attribute: deviceType, in: [mobile] }
        serve:
          rollout: { true: 20, false: 80 }
    fallthrough: false
