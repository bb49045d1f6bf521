"""The tables that agencies and programs publish, known by their headers."""

from dataclasses import dataclass

from quakehouse.readers.meaning.headers import key


@dataclass(frozen=True)
class Dialect:
    name: str
    headers: str
    timezone: str | None = None
    is_ours: bool = False  # Written by `export`: these headers hold the fields, whatever others follow.
    non_earthquakes: tuple[str, ...] = ()  # Event types that mean no earthquake here, though not everywhere.


OUR_HEADERS = "eventid latitude longitude magnitude magnitudetype eventtype quality"
DIALECTS = [
    Dialect("quakehouse", f"time depthkm {OUR_HEADERS}", "UTC", is_ours=True),
    Dialect("hmtk_csv", f"year month day hour minute second depth {OUR_HEADERS}", is_ours=True),
    Dialect("comcat_csv", "time latitude longitude mag magtype net id", "UTC"),
    Dialect("fdsn_text", "eventid time latitude longitude depthkm magtype", "UTC"),
    Dialect("gdms", "date time lat lon ml nstn trms", "UTC"),
    Dialect("cwa_felt", "編號 地震時間 經度 緯度 規模 深度", "UTC+08:00"),
    Dialect("jma_felt", "地震の発生日 地震の発生時刻 緯度 経度", "UTC+09:00"),
    Dialect("cenc", "otime epilat epilon locationc", "UTC+08:00"),
    Dialect("iscgem_csv", "date lat lon smajax sminax mw", "UTC"),
    Dialect("hmtk_csv", "eventid agency year month day longitude latitude magnitude"),
    Dialect("pycsep_csv", "lon lat timestring catalogid eventid", "UTC"),
    Dialect("geonet_csv", "publicid origintime modificationtime", "UTC", non_earthquakes=("other",)),
    Dialect("ggcat_csv", "stcode stcorr longitudee latitudes mval", "UTC"),
    Dialect("horus", "year mo da ho mi se geoita evtype", non_earthquakes=("x",)),
]


def find_dialect(headers: list[str]) -> Dialect | None:
    keys = set(map(key, headers))
    return next((dialect for dialect in DIALECTS if keys >= set(dialect.headers.split())), None)
