"""A mistake in a site file, before it is given its file and line."""


class Mistake(Exception):
    def __init__(self, cause: str, *where: str | int) -> None:
        super().__init__(cause)
        self.cause = cause
        self.where = where
