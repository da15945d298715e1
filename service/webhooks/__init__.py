"""Signed webhooks, by the Standard Webhooks specification, from an outbox in the database."""
