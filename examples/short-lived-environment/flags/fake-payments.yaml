kind: Flag
key: fake-payments
description: Takes orders without charging a card
environments:
  # No file names the short-lived environment, so adding and removing one edits no flag.
  '*':
    enabled: true
    rules:
      - when: [{ segment: robots }]
        serve: true
    fallthrough: false
  production:
    enabled: false
