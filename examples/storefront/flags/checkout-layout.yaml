kind: Flag
key: checkout-layout
description: How the checkout is laid out
variations:
  - { value: classic }
  - { value: one-page }
environments:
  staging: { enabled: true, fallthrough: one-page, offVariation: classic }
  production:
    enabled: true
    rules:
      - description: Staff
        when: [{ segment: staff }]
        serve: one-page
    fallthrough: classic
    offVariation: classic
