"""Exceptions and warnings."""

from zpop._answers import Verdict


class Error(Exception):
    """The base of zpop's own exceptions."""


class InputError(Error, ValueError):
    """A mistake in a domain, a problem or a plan, or a file that cannot be read.

    It prints with the line at fault. `message` is the cause alone. `file`, `line` and `column` are `None` for a mistake
    that has no place in a text.
    """

    file: str | None
    line: int | None
    column: int | None

    def __init__(self, shown: str, message: str | None = None, place: tuple[str, int, int] | None = None) -> None:
        super().__init__(shown)
        self.message = message or shown
        self.file, self.line, self.column = place or (None, None, None)


class UnsupportedError(InputError):
    """A feature that zpop lacks, or that the chosen preset does not take."""


class LimitError(Error):
    """A limit ended a call that has no status to say so. `status` is `time-limit`, `memory-limit` or `interrupted`."""

    def __init__(self, status: str) -> None:
        super().__init__(status)
        self.status = status

    def __str__(self) -> str:
        return f"the call ended without an answer: {self.status}"


class InvalidPlanError(Error, ValueError):
    """A plan that was to be deordered does not solve its task. `verdict` says why."""

    def __init__(self, verdict: Verdict) -> None:
        super().__init__(verdict)
        self.verdict = verdict


class ZpopWarning(UserWarning):
    """Input that is odd but clear, or an option that has no effect."""
