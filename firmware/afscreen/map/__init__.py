"""The MAP monitor above its engine: traces from files, trends, alarms and words."""
