"""The paper's oracle, which knows every request and budget of the day."""
