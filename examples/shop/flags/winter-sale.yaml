kind: Flag
key: winter-sale
description: The banner and the prices of the winter sale
maintainer: ana@example.com
environments:
  production:
    enabled: true
    fallthrough: true
    offVariation: false
    # The sale ends by itself, at midnight in Stockholm.
    schedule:
      - { at: 2027-02-01T00:00:00+01:00, enabled: false }
