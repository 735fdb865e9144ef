kind: Segment
key: pilot-customers
rules:
  - when: [{ attribute: company, in: [acme] }]
