"""Stage 2: from a sheet to a body with named columns and samples in rows."""
