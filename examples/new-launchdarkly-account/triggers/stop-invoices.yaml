# An alert that calls this trigger's URL turns the flag off.
kind: Trigger
key: stop-invoices
flag: invoices
environment: production
action: turn-off
