"""Session logs to pricing decisions, as a library."""
