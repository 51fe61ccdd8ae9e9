"""What is drawn over or around every page."""
