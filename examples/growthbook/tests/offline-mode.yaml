kind: Test
flag: offline-mode
environment: production
cases:
  - name: Early access gets it on any device
    context: { kind: user, key: u-1042, deviceType: desktop }
    expect: true
  - name: Other desktop users do not
    context: { kind: user, key: u-3001, deviceType: desktop }
    expect: false
