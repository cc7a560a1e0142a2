"""What the library's error codes and warnings become."""


class Error(Exception):
    """A failure while computing or writing, with the program's message."""


class InputError(Error, ValueError):
    """Bad input, with the program's message."""


class RunWarning(UserWarning):
    """What the program would print as a warning."""
