kind: Segment
key: pilot-customers
included:
  - { contextKind: organization, keys: [acme] }
