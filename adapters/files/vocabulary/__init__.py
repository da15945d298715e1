"""The Spanish and everyday English names of tables, columns, keywords and settings."""
