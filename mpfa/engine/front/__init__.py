"""The result of a trace: the queries on it, its measured error and its file."""
