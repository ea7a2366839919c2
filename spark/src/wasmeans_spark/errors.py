NO_CONNECT = "Spark Connect gives the tasks no way back to this process; use a classic session."


class WasmeansError(Exception):
    """Every failure of a fit that is not Spark's own. `code` is one of the TypeScript library's error codes."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return f"[{self.code}] {self.message}"
