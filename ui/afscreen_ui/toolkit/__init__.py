"""What a page is made with: the canvas, the widgets and its view of the device."""
