"""The dashboard's pages. Each has `show(work)`, and computes nothing itself."""
