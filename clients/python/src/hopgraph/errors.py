"""The errors of a stream, and of the command that writes it."""


class HopgraphError(Exception):
    """The batches could not be read to their end."""


class StreamError(HopgraphError):
    """The bytes are cut short, damaged, or in a format that this client does not know."""


class TruncatedError(StreamError):
    """The bytes stop before the stream's end marker."""


class CommandError(HopgraphError):
    """The command could not start, failed or was killed. `returncode` is negative for a signal, as in subprocess."""

    def __init__(self, message: str, returncode: int | None = None) -> None:
        super().__init__(message)
        self.returncode = returncode
