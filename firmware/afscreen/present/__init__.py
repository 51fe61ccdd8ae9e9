"""What people are shown: words, colours, durations, and the contents of strips and charts.

The touchscreen, the review page, the reports and the terminal only draw what is decided here.
"""
