"""From bytes to text, cells, numbers and times of day. Nothing here knows about routing."""
