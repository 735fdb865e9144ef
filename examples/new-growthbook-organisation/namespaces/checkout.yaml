kind: Namespace
key: checkout
description: No company is in two experiments on the checkout
hashAttribute: company
