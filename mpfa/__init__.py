"""The whole trade-off between two objectives on a Riemannian manifold, as one continuous curve."""
