"""Pattern informatics, after Sheu, Shieh and Shih (2002), and the scores that say whether to believe it."""

from quakehouse.analytics.pattern_informatics.gain import SkillGain, skill_gain, target_gains
from quakehouse.analytics.pattern_informatics.maps import PatternMap, pi_map
from quakehouse.analytics.pattern_informatics.scores import (
    MapScore,
    alarm_curves,
    area_skill,
    normalised_log_likelihood,
    score_map,
    target_ranks,
)
from quakehouse.analytics.pattern_informatics.span import past_log_likelihood

__all__ = [
    "MapScore",
    "PatternMap",
    "SkillGain",
    "alarm_curves",
    "area_skill",
    "normalised_log_likelihood",
    "past_log_likelihood",
    "pi_map",
    "score_map",
    "skill_gain",
    "target_gains",
    "target_ranks",
]
