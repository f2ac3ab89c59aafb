"""Range checks for settings. They raise ValueError, which pydantic reports with its place."""


def within(name: str, value: float | None, low: float, high: float) -> None:
    if value is not None and not low <= value <= high:
        raise ValueError(f"{name} must be from {low:g} to {high:g}, not {value}")
