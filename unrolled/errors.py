"""The one error that is the user's to fix."""


class UnrolledError(ValueError):
    """Bad input. The message is one line that names the cause and, if there is one, the cure."""
