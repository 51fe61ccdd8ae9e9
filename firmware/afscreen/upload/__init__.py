"""Getting each record from the store's outbox to the MySQL server, exactly once."""
