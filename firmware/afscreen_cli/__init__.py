"""The `afscreen` command."""
