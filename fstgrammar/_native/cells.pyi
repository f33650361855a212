def split_tabs(text: bytes) -> tuple[list[str], list[int], list[int]]:
    """The cells of valid UTF-8, and for each line that is not blank its width and its number."""
