"""k-medoids: the shared state, one search a file, and the driver that picks among them."""
