"""Long computations, run in processes of their own and followed by Dash background callbacks."""
