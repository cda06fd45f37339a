"""Travel time on one arc. `arcs` is the way in, and each source of travel times has a file."""
