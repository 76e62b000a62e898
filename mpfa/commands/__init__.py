"""One subcommand a file: `add_arguments(parser)` and `run(arguments)`, with heavy imports inside `run`."""
