kind: ContextKind
key: organization
name: Organization
description: A business customer
experiments: true
