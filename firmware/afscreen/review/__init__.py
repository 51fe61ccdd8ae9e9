"""A physician's review of screens. Only `web` and `reviewers` need the `review` extra."""
