kind: Flag
key: invoices
description: Lets business customers pay by invoice
environments:
  staging:
    enabled: true
    fallthrough: true
  production:
    enabled: true
    rules:
      - description: Pilot
        when: [{ segment: pilot-customers }]
        serve: true
    fallthrough: false
