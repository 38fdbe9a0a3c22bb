"""The colour of each grade, which is the same in every page."""

# The hues are told apart with the common kinds of colour blindness. A page names the grade too.
COLOURS = {
    "confirmed": ("#c4e0f5", "#06507e"),
    "likely": ("#cdeee2", "#045c43"),
    "possible": ("#fbeab0", "#664d00"),
    "unlikely": ("#f1d9ea", "#7d2d5c"),
    "excluded": ("#fbd5bd", "#873600"),
    "hypothetical": ("#e4e6ea", "#434a55"),
    "resolved": ("#ddd8f7", "#3f3391"),
    "conflict": ("#f9bcbc", "#8a1111"),
}
"""A tint to go behind text, and a shade of it for text and borders."""


def stylesheet() -> str:
    """CSS that sets `--tint` and `--shade` by an element's class or its `data-grade`."""
    return "\n".join(
        f".{name}, [data-grade={name}] {{ --tint: {tint}; --shade: {shade}; }}"
        for name, (tint, shade) in COLOURS.items()
    )
