"""Stage 3: what each column is called, and what it is for."""
