kind: Project
key: shop
name: Shop
---
kind: Environment
key: staging
description: Where releases are tried first
---
# Every organisation starts with production, so this document adopts it. Its review is switched on last.
kind: Environment
key: production
approvals: { required: true }
