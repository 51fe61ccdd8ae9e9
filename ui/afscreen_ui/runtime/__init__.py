"""What runs the pages: the window, the input, and the choice of the page to show."""
