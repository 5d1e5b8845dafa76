"""Failures that end in one message, with the exit statuses of aprelax."""

from pathlib import Path


class Failure(Exception):
    status = 1


class BadInput(Failure):
    status = 2


class WriteFailed(Failure):
    status = 4

    def __init__(self, path: Path, error: OSError) -> None:
        super().__init__(f"cannot write {path}: {error.strerror or error}")
