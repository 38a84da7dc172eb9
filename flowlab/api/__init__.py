"""What every REST route shares: tokens, roles, paging, errors, idempotency and the schema."""
