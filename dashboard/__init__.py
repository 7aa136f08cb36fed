"""All that a person sees: pages, charts, report and command line."""
