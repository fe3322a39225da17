"""The check of a table once it is read, the same for a file and for any kind of frame."""
