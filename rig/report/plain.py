"""Users' text must not steer a terminal, or hold what XML cannot."""


def plain(text: str) -> str:
    """With every character that does not print shown as its escape."""
    return "".join(character if character.isprintable() else repr(character)[1:-1] for character in text)
