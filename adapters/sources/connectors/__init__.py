"""The built-in connectors, which fetch rows from files, folders, HTTP and SQL."""
