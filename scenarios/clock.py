"""Times of day and durations, as people write them."""

HOUR = 3600
DAY = 24 * HOUR
LONGEST = 1000 * HOUR  # Of any time or duration, in seconds.


def clock(seconds: int) -> str:
    """`15:04`, or `15:04:30` where the seconds matter. Hours may pass 24."""
    minutes, rest = divmod(abs(int(seconds)), 60)
    text = f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{rest:02}" if rest else text


def duration(seconds: int) -> str:
    """`12 min`, `45 s` or `2 min 30 s`."""
    minutes, rest = divmod(int(seconds), 60)
    if not rest:
        return f"{minutes} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"
