version: 1
provider: growthbook
project: shop
environments: [staging, production]
