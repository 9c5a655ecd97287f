"""What is wanted, kept in SQLite or PostgreSQL."""
