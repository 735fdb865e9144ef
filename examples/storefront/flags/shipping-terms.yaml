kind: Flag
key: shipping-terms
description: What shipping costs
schema:
  type: object
  required: [fee]
  additionalProperties: false
  properties:
    fee: { type: number, minimum: 0 }
    freeFrom: { type: number, description: Orders of this amount or more ship for free }
variations:
  - { name: standard, value: { fee: 5 } }
  - { name: nordic, value: { fee: 8, freeFrom: 60 } }
environments:
  '*':
    enabled: true
    rules:
      - when: [{ attribute: country, in: [NO, SE, DK] }]
        serve: nordic
    fallthrough: standard
    offVariation: standard
