kind: Flag
key: checkout-redesign
description: One-page checkout
tags: [checkout]
maintainer: ana@example.com
variations:
  - { name: control, value: classic }
  - { name: treatment, value: one-page }
defaults: { offVariation: control }
environments:
  staging:
    enabled: true
    prerequisites:
      - { flag: payments-v2, serves: true }
    fallthrough: treatment
  production:
    enabled: true
    prerequisites:
      - { flag: payments-v2, serves: true }
    targets:
      - { serve: treatment, keys: [ana, bo] }
    rules:
      - description: Beta testers
        when:
          - segment: beta-testers
        serve: treatment
      - description: Nordic rollout
        when:
          - { attribute: country, in: [NO, SE, DK] }
        serve:
          rollout: { treatment: 12.5, control: 87.5 }
    fallthrough: control
