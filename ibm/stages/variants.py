"""Life histories next to the one given: Whitehead's Figure 3.5."""

from collections.abc import Iterator

from ibm.stages.file import Stage

Variant = tuple[str, float, list[Stage]]  # what is varied, its value, and the stages that result


def variants(stages: list[Stage], max_age: int | None) -> Iterator[Variant]:
    """A year either way in spawning interval and age at maturity; and a maximum age.

    Each is left out where the stages do not define it.
    """
    spawning = [place for place, stage in enumerate(stages) if stage.young_per_spawner]
    intervals = {stages[place].spawning_interval for place in spawning}
    if len(intervals) == 1:
        for interval in (min(intervals) - 1, min(intervals) + 1):
            if interval >= 1:
                other = _with(stages, spawning, spawning_interval=interval)
                yield "spawning_interval", interval, other
    years = [stage.years or 0 for stage in stages]
    first = spawning[0]
    if first and all(years[:first]):
        for change in (-1, 1):
            if (length := years[first - 1] + change) >= 1:
                other = _with(stages, [first - 1], years=length)
                yield "age_at_maturity", sum(years[:first]) + change, other
    if max_age and all(years[:-1]) and max_age >= sum(years[:-1]):
        length = max_age - sum(years[:-1]) + 1
        yield "max_age", max_age, _with(stages, [len(stages) - 1], years=length)


def _with(stages: list[Stage], places: list[int], **keys: float) -> list[Stage]:
    return [s.model_copy(update=keys) if i in places else s for i, s in enumerate(stages)]
