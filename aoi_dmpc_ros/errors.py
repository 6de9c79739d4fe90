"""The errors that this package raises on purpose."""


class PlatoonError(Exception):
    """A failure whose message is all that the user needs."""

    exit_status = 1


class InputError(PlatoonError):
    """A scenario, a file that it names or an argument cannot be used."""

    exit_status = 2


class DesignError(InputError):
    """No controller or schedule can meet the stated limits."""
