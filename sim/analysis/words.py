"""Numbers as they stand in sentences."""


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def figure(number: float) -> str:
    """To a tenth, but with no zero after the point."""
    return f"{round(number, 1) + 0.0:,.1f}".removesuffix(".0")


def weighted(minutes: float) -> str:
    text = figure(minutes)
    return f"{text} weighted minute" + ("" if text == "1" else "s")
