"""What a cell holds, and the grid of cells that every stage works on."""
