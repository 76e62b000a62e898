"""The Learn page: six steps, each a few sentences and a film that one slider plays."""
