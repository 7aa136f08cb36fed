"""The errors that chargeyield raises on purpose."""


class InputError(ValueError):
    """A file or a setting cannot be used. The message names the cause and the cure, in plain text."""


class CancelledError(Exception):
    """The caller stopped a run before it finished."""
