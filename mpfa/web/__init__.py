"""The dashboard: its app factory, shell, shared components, cache and jobs."""
