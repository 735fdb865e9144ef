kind: Test
flag: invoices
environment: production
cases:
  - name: The pilot can pay by invoice
    context: { kind: organization, key: acme }
    expect: true
  - name: Other businesses cannot yet
    context: { kind: organization, key: globex }
    expect: false
