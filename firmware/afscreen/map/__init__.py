"""The MAP monitor above its engine: traces from files, trends and alarm conditions."""
