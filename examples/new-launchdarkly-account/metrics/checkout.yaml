kind: Metric
key: orders
name: Orders
type: custom
eventKey: order-placed
analysisUnits: [user, organization]
---
kind: Metric
key: checkout-time
name: Time to check out
type: custom
eventKey: checkout-finished
numeric: true
unit: ms
successCriteria: LowerThanBaseline
