kind: Segment
key: early-access
description: Customers who asked to try new things
# Keys alone make a list group on GrowthBook's attribute `id`.
included:
  - { keys: [u-1042, u-2177] }
