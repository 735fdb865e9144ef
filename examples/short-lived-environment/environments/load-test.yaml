kind: Environment
key: load-test
name: Load test
color: 4A90E2
tags: [short-lived]
