"""Each kind of file as one table of text, indexed by each row's number in the file."""
