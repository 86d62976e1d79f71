"""The one error that is the user's to fix."""


class UnrolledError(ValueError):
    """Bad input. The message is one line that names the cause and, if there is one, the cure."""


def check_version(found: object, newest: int) -> None:
    if found is None:
        raise UnrolledError("it has no format version, so Unrolled did not write it")
    if not isinstance(found, int) or found < 1:
        raise UnrolledError(f"its format version must be written like 1, not {found!r}")
    if found > newest:
        raise UnrolledError(f"its format, version {found}, is newer than this release; upgrade")
