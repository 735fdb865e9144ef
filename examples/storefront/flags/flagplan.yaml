version: 1
provider: launchdarkly
project: storefront
environments: [staging, production]
code:
  paths: [../src]
