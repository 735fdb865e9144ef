version: 1
provider: launchdarkly
project: shop
environments: [staging, production]
