kind: Template
key: released
description: On for everyone. To turn one flag off, give its environment a block of its own
body:
  enabled: true
  fallthrough: true
