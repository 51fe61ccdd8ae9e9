"""The review page's SQL, by job. Each statement runs on SQLite, MariaDB and MySQL alike."""
