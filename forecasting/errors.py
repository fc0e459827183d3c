"""The errors whose messages are written for the user."""

from collections.abc import Iterable
from difflib import get_close_matches


class ZonecastError(Exception):
    """Something the user can put right. The message names the cause."""


class FileError(ZonecastError):
    """A file that cannot be read. Rows count from 1, as a spreadsheet shows them."""

    def __init__(self, file: str, cause: str, row: int | None = None) -> None:
        super().__init__(file, cause, row)
        self.file, self.cause, self.row = file, cause, row

    def __str__(self) -> str:
        where = self.file if self.row is None else f"{self.file}, row {self.row}"
        return f"{where}: {self.cause}"


class RejectedRowsError(ZonecastError):
    """Every bad row of a register, so that they can all be put right in one go."""

    def __init__(self, problems: list[FileError]) -> None:
        super().__init__(problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class NetworkError(ZonecastError):
    """The network as described cannot be forecast."""


class SettingError(ZonecastError):
    """A setting that does not exist, or a value that it cannot take."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known name, with a leading space; empty if none is."""
    by_folded = {option.casefold(): option for option in known}
    typed = name.casefold()
    close = get_close_matches(typed, by_folded, n=1, cutoff=0.7) or [
        option for option in by_folded if typed and option.startswith(typed)
    ]
    return f" Did you mean '{by_folded[close[0]]}'?" if close else ""
