kind: Flag
key: recommendations
description: Kill switch for the recommendation service
temporary: false
maintainer: bo@example.com
environments:
  '*': { use: released }
