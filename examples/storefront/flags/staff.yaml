kind: Segment
key: staff
rules:
  - when: [{ attribute: email, endsWith: '@example.com' }]
