def is_hfc(name: str, text: str) -> bool:
    return False
