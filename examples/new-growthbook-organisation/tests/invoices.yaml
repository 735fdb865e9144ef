kind: Test
flag: invoices
environment: production
cases:
  - name: The pilot can pay by invoice
    context: { kind: user, key: u-1, company: acme }
    expect: true
  - name: Other businesses cannot yet
    context: { kind: user, key: u-2, company: globex }
    expect: false
