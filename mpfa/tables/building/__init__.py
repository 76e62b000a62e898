"""Stage 4: the `Table`, as samples or as a matrix."""
