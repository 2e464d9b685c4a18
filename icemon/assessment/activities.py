"""A verdict for every activity in the table, and not only the configured one."""

from dataclasses import replace
from typing import NamedTuple

from icemon.assessment.requirements import Policy
from icemon.records import Level, State


class ActivityVerdict(NamedTuple):
    activity: str
    words: str  # such as "a snowmobile"; a user's own text if the activity is theirs
    required_m: float  # after any doubling
    level: Level


def activity_verdicts(state: State, policy: Policy) -> list[ActivityVerdict]:
    """The level that the station would give if it were set to each activity, the least demanding first."""
    doubling = state.required_m / policy.table_m[state.activity]
    verdicts = []
    for activity in sorted(policy.table_m, key=policy.table_m.__getitem__):
        required_m = policy.table_m[activity] * doubling
        words = replace(policy, activity=activity).activity_words
        verdicts.append(ActivityVerdict(activity, words, required_m, _level(state, activity, required_m)))
    return verdicts


def _level(state: State, activity: str, required_m: float) -> Level:
    if activity == state.activity or state.thickness_m is None:
        return state.level
    if activity in state.activity_levels:
        return state.activity_levels[activity]
    # A state from elsewhere, such as the store, lacks the evidence for good news about another activity.
    too_thin = state.thickness_m < required_m
    return Level.UNSAFE if too_thin or state.level is Level.UNSAFE else Level.MARGINAL
