"""Everyday names for kinds of paper, and IPP's keywords for them (PWG 5101.1)."""

_KEYWORDS = {
    "plain": "stationery",
    "inkjet": "stationery-inkjet",
    "coated": "stationery-coated",
    "letterhead": "stationery-letterhead",
    "heavyweight": "stationery-heavyweight",
    "lightweight": "stationery-lightweight",
    "card": "cardstock",
    "photo": "photographic",
    "glossy": "photographic-glossy",
    "high-gloss": "photographic-high-gloss",
    "semi-gloss": "photographic-semi-gloss",
    "satin": "photographic-satin",
    "matte": "photographic-matte",
}


def media_type_word(name: str) -> str:
    """The keyword for an everyday name. Any other name stays as it is.

    >>> media_type_word("Glossy"), media_type_word("com.hp.advanced-photo")
    ('photographic-glossy', 'com.hp.advanced-photo')
    """
    return _KEYWORDS.get(name.lower(), name)
