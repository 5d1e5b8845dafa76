"""Failures that end in one message, with the exit statuses of aprelax."""


class Failure(Exception):
    status = 1


class BadInput(Failure):
    status = 2


class WriteFailed(Failure):
    status = 4
