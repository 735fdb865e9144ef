version: 1
provider: growthbook
project: demo
environments: [staging, production]
