"""Arrays in, snapshots out."""
