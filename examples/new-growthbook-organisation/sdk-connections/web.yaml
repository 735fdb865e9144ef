kind: SdkConnection
key: web
name: Web shop
language: javascript
environment: production
