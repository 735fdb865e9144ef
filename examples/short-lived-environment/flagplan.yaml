version: 1
provider: launchdarkly
project: demo
# To remove load-test, take it out of this list and delete environments/load-test.yaml.
environments: [staging, production, load-test]
