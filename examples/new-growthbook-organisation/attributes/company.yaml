kind: Attribute
key: company
type: string
identifier: true
projects: [shop]
