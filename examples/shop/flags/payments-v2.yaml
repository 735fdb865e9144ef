kind: Flag
key: payments-v2
description: The new payment service
tags: [payments]
temporary: false
maintainer: bo@example.com
environments:
  '*': { use: released }
