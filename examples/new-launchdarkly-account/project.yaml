kind: Project
key: shop
name: Shop
clientSideAvailability: { usingEnvironmentId: true }
flagDefaults: { temporary: true, trueName: 'On', falseName: 'Off' }
---
kind: Environment
key: staging
name: Staging
color: F5A623
---
kind: Environment
key: production
name: Production
color: '417505'
critical: true
requireComments: true
# These are written last, so the first apply needs no approval. Every later change in production does.
approvals: { required: true, minApprovals: 2 }
segmentApprovals: { required: true }
