# With no `environments`, the segment follows the list in flagplan.yaml.
kind: Segment
key: robots
rules:
  - when: [{ attribute: key, startsWith: robot- }]
