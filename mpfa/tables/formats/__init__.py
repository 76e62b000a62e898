"""Stage 1: from a source to a sheet of cells. Each format is one file, and `sources` tells them apart."""
