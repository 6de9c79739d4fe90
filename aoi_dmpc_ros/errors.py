"""The errors that this package raises on purpose, and its exit statuses."""

FAILED = 1
BAD_INPUT = 2
COLLIDED = 3


class PlatoonError(Exception):
    """A failure whose message is all that the user needs."""

    exit_status = FAILED


class InputError(PlatoonError):
    """A scenario, a file that it names or an argument cannot be used."""

    exit_status = BAD_INPUT


class DesignError(InputError):
    """No controller or schedule can meet the stated limits."""
