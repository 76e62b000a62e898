"""What keeps the server running: settings, storage, the result cache, uploads, jobs and plain HTTP routes."""
