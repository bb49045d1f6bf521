"""Pattern informatics, after Sheu, Shieh and Shih (2002), and the scores that say whether to believe it."""

from quakehouse.analytics.pattern_informatics.maps import PatternMap, pi_map
from quakehouse.analytics.pattern_informatics.scores import (
    MapScore,
    alarm_curves,
    area_skill,
    score_map,
    target_ranks,
)

__all__ = ["MapScore", "PatternMap", "alarm_curves", "area_skill", "pi_map", "score_map", "target_ranks"]
