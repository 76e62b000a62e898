"""Finding the branches that make up the front, and cutting them where they are dominated."""
