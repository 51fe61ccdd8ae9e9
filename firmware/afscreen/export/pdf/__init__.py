"""One-page vector reports."""
