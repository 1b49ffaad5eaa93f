"""One module to each subcommand, with `configure(parser)` and `main(args)`."""
