"""A point that kills its worker gets its three tries, and its neighbours take no blame."""

import random
from collections import Counter

import pytest

from lfworker.tasks import guard
from lfworker.tasks.guard import STRIKES, Guard


def attempt(folder, killers, tries):
    """The points given up, or None after a death, which leaves the trail behind."""
    given_up, earlier = set(), set(folder.iterdir())
    with Guard(folder, "0-0", 900) as watch:
        for point in range(100):
            if watch.begin(point):
                given_up.add(point)
            elif point in killers:
                tries[point] += 1
                [trail] = set(folder.iterdir()) - earlier
                trail.with_name(f"{trail.name}x").write_bytes(trail.read_bytes())
                return None
    return given_up


@pytest.mark.parametrize("quick_seconds", [0, 1000])
@pytest.mark.parametrize("seed", range(8))
def test_each_killer_is_tried_three_times(tmp_path, monkeypatch, seed, quick_seconds):
    monkeypatch.setattr(guard, "_QUICK_SECONDS", quick_seconds)
    killers, tries = set(random.Random(seed).sample(range(100), 1 + seed)), Counter()
    for _ in range(STRIKES * len(killers)):
        assert attempt(tmp_path, killers, tries) is None
    assert attempt(tmp_path, killers, tries) == killers
    assert tries == dict.fromkeys(killers, STRIKES)


def test_deaths_at_different_points_give_up_none(tmp_path):
    for point in (10, 11, 12, 13):
        assert attempt(tmp_path, {point}, Counter()) is None
    assert attempt(tmp_path, set(), Counter()) == set()
