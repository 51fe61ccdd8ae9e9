"""Vector reports, and the drawing with matplotlib that the plots share with them."""
