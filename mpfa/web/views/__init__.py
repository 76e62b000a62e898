"""What visitors see: the shell, the shared parts, links, and a folder for each page."""
