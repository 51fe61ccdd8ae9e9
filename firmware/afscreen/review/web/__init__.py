"""The review page: Flask behind waitress, with no scripts and no outside assets."""
