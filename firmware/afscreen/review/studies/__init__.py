"""A named study: consenting participants, each screened beside a 12-lead ECG."""
