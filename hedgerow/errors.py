"""The one base exception."""


class HedgerowError(Exception):
    """Bad usage or input. The message names the file, the place and the remedy.

    Messages may end up in logs, so they never quote a letter's text.
    """
