"""What a header means: the tables of names, and the units and zones that are written beside them."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache

# Names are compared without case, accents, spaces, punctuation or units. Earlier names are preferred.
NAMES = {
    "time": """origintime time datetime eventtime timestring origindatetime dateandtime timestamp otime
        ot isotime epoch unixtime timeofday hms hhmmss origin horaexacta hora fechahora fechayhora saat
        oluszamani tarihsaat waktu jam ora dataora tempoorigine zeit uhrzeit heure dateheure 发震时刻
        发震时间 發震時間 地震時間 地震时间 時間 时间 時刻 时刻 発生時刻 地震の発生時刻 日期時間 日期时间
        время 발생시각 진원시 timi hhmmssss hrmnsec hrmn hhmm 時分 时分 occurredat dataeora""",
    "date": """date origindate eventdate ymd yyyymmdd fecha tarih olustarihi tanggal tgl data datum 日期
        发震日期 發震日期 年月日 地震の発生日 дата yymmdd ddmmyyyy mmddyyyy dags""",
    "year": "year yr yyyy yy iyr decimalyear decyear ano anio anno annee yil tahun jahr 年",
    "month": "month mon mo mes mese mois ay bulan monat 月",
    "day": "day dy da dd dia giorno jour gun hari tag 日",
    "hour": "hour hours hr hh ho 时 時",
    "minute": "minute minutes min mi mn minuto dakika menit 分",
    "second": "second seconds sec ss se sc segundo saniye detik 秒",
    "latitude": """latitude lat epicenterlatitude epicenterlat epicentrelatitude eventlatitude
        originlatitude evla lattitude latitud latitudine enlem lintang breite 纬度 緯度 纬 緯 北緯 北纬
        震央緯度 широта 위도 breidd""",
    "longitude": """longitude lon long lng epicenterlongitude epicenterlon epicentrelongitude
        eventlongitude originlongitude evlo longtitude longitud longitudine boylam bujur lange laenge
        经度 經度 経度 经 經 東經 东经 震央經度 долгота 경도 lengd""",
    "depth_km": """depth focaldepth hypocentraldepth eventdepth origindepth dep evdp deep cd
        centroiddepth profundidad profundidade prof profondita profondeur derinlik der kedalaman tiefe
        深度 震源深度 深さ 深 глубина 깊이 dypi""",
    "magnitude": """prefmag preferredmagnitude magnitude mag xm magnitudevalue magsize eventmagnitude m
        magnitud magnitudo buyukluk 震级 震級 規模 规模 マグニチュード магнитуда 규모
        richter""",
    "magnitude_type": """magnitudetype magtype mtype typemag tipomag tipodemagnitud magscale 震级类型 magt
        magname""",
    "event_type": "eventtype etype evtype eqtype type et tip tipo tur 事件类型",
    "quality": "quality qual q locationquality 品質 品质",
    "event_id": "eventid publicid evid id eqid quakeid event evento depremkodu cuspid",
    "status": "status",
    "place": """place location eventlocationname region locality remark yer wilayah lugar referencia 位置
        参考位置""",
}
# A column of one magnitude scale, such as ML or magnitude_Mw.
MAGNITUDE_WORD = "magnitud[eo]?|mag|buyukluk"
SCALE = re.compile(
    rf"(?:{MAGNITUDE_WORD})?(m(?:w[a-z]{{0,2}}|l[a-z]{{0,2}}|b(?:lg)?|s|d|c|j|jma|v|n))(?:mag|magnitude|def)?"
)
SCALE_WORDS = {"localmagnitude": "ML", "momentmagnitude": "Mw", "芮氏規模": "ML"}
USUAL_CASE = {name.lower(): name for name in ("ML", "Mw", "Ms", "mb", "Md", "Mc", "Mj")}
ZONE_HOURS = {"utc": 0, "gmt": 0, "ut": 0, "z": 0, "jst": 9, "kst": 9, "wib": 7, "wita": 8, "wit": 9}
ZONE_HOURS |= {"北京时间": 8, "台灣時間": 8, "台北時間": 8, "日本時間": 9, "臺灣時間": 8, "tsi": 3}
# Each of these stands for several zones, or depends on the date, so the user is asked.
ZONE_ABBREVIATION = "(?:[ACEHIMP]|A[CEKW]|NZ|SA|CE|EE)[SD]T|BST|[CE]ET|(?:IC|HK|SG|PH|NP|PK|TR|CL|CO|BJ)T"
PLACES = """beijing china taipei taiwan tokyo japan korea manila philippines ph india nepal iran tehran
    turkey turkiye greece athens italia italy peru chile mexico argentina colombia ecuador pacific alaska
    hawaii nz"""
LOCAL_WORDS = {"local", "lokal", "locale", "yerel", "lt", *PLACES.split()}
HEMISPHERES = ("n north norte", "s south sur sud", "e east este", "w west oeste ouest")
HEMISPHERE_WORDS = {word: words[0] for words in HEMISPHERES for word in words.split()}
DEPTH_UNITS = dict.fromkeys(["km", "kms", "kilometers", "kilometres", "千米", "公里"], "km")
DEPTH_UNITS |= dict.fromkeys(["m", "meters", "metres", "米", "公尺"], "m")
DEPTH_UNITS |= dict.fromkeys(["mi", "miles"], "mi") | dict.fromkeys(["ft", "feet"], "ft")
FILLER_WORDS = {"deg", "degrees", "degree", "decimal", "dd", "wgs84", "in", "value", *HEMISPHERE_WORDS}
# What may stand around a field's name, as in source_depth_km or LatDef. A bare name is preferred.
AFFIXED = re.compile(
    r"(?:source|location|impact|properties|origin|event|eq|pref(?:erred)?|time(?=.)|(?:epi|hypo)(?:cent(?:er|re|ral))?)?"
    r"(.+?)(?:def|iso|ofhypocent(?:er|re))?"
)
NEVER_AFFIXED = ("event_id", "event_type", "quality", "status", "place")
DOUBT_WORDS = re.compile(r"err|unc|sig|std|±")

FIELD_OF = {name: (field, rank) for field, names in NAMES.items() for rank, name in enumerate(names.split())}


@dataclass(frozen=True)
class Meaning:
    field: str  # A key of NAMES, or "scale".
    rank: int = 0
    words: tuple[str, ...] = ()
    utc_offset_minutes: int | None = None

    @property
    def is_local(self) -> bool:
        """Also where it names a zone that may be one of several, as `Time (CST)` does."""
        return any(map(_is_zone, self.words)) or not LOCAL_WORDS.isdisjoint(self.words)

    @property
    def hemispheres(self) -> set[str]:
        """The letters n, s, e and w of those that it names. O is west in Spanish, but east in German."""
        names = HEMISPHERE_WORDS | ({"o": "w"} if "longitud" in self.words else {})
        return {names[word] for word in self.words if word in names}

    @property
    def depth_unit(self) -> str | None:
        return next((DEPTH_UNITS[word] for word in self.words if word in DEPTH_UNITS), None)


def _is_zone(word: str) -> bool:
    return bool(re.fullmatch(ZONE_ABBREVIATION, word.upper()))


def plain(text: str) -> str:
    """Lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.replace("ı", "i").casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


def key(header: str) -> str:
    return re.sub(r"[\W_]+", "", plain(header))


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning | None:
    if len(header) > 80:
        return None
    text = plain(re.sub(r"(?<=[a-z])(?=UTC|GMT|Utc|Km|KM)|[º˚]", " ", header))
    offset = None
    if stated := re.search(r"(?:utc|gmt) ?([+-])(\d\d?)(?::?(\d\d))?", text):
        offset = int(stated[1] + "1") * (60 * int(stated[2]) + int(stated[3] or 0))
        text = text.replace(stated[0], " ")
    words = re.findall(r"[^\W_]+", text)
    if offset is None:
        offset = next((60 * ZONE_HOURS[word] for word in words if word in ZONE_HOURS), None)
    bare = re.findall(r"[^\W_]+", re.sub(r"[(\[].*", "", text))
    qualifiers = {*ZONE_HOURS, *LOCAL_WORDS, *DEPTH_UNITS, *FILLER_WORDS}
    if re.search(r"[(\[](?!origin|event|date|univ|coord|green)[a-z ]+ time[)\]]", text):  # (Philippine Time)
        words.append("local")
    if DOUBT_WORDS.search("".join(words[len(bare) :])):
        return None
    if re.fullmatch(MAGNITUDE_WORD, "".join(bare)) and SCALE.fullmatch("".join(words)):  # Magnitude (Mw)
        return Meaning("scale")
    for name in (
        "".join(bare),
        "".join(word for word in bare if word not in qualifiers and not _is_zone(word)),
    ):
        name = name if name in FIELD_OF else re.sub("(km|utc)$", "", name)
        if name in FIELD_OF:
            return Meaning(*FIELD_OF[name], tuple(words), offset)
        if name in SCALE_WORDS or SCALE.fullmatch(name):
            return Meaning("scale")
    affixed = AFFIXED.fullmatch(name)
    if affixed and len(affixed[1]) > 2 and affixed[1] in FIELD_OF:
        field, rank = FIELD_OF[affixed[1]]
        if field not in NEVER_AFFIXED:
            return Meaning(field, 100 + rank, tuple(words), offset)
    return Meaning("time", 99, tuple(words), offset) if words in (["utc"], ["gmt"]) else None


def scale_name(header: str) -> str:
    name = SCALE_WORDS.get(key(header)) or re.sub(rf"(?i){MAGNITUDE_WORD}|büyüklük|def$|[\W_]", "", header)
    return USUAL_CASE.get(name.lower(), name) if name != "mB" else name


def known_header_count(cells: Iterable[str], *, ascii_too: bool = True) -> int:
    """How many different fields the cells name."""
    return len(
        {found.field for cell in cells if (ascii_too or not cell.isascii()) and (found := meaning(cell))}
    )


def distinct_headers(cells: Iterable[str | None], fold: Callable[[str], str] = str) -> list[str]:
    """Headers made fit to name columns: trimmed, none empty and none repeated."""
    names: dict[str, str] = {}
    for position, cell in enumerate(cells, 1):
        base = re.sub(r"[\x00-\x1f\s\ud800-\udfff]+", " ", cell or "").strip() or f"column_{position}"
        # polars would take ^...$ as a pattern, and * as every column.
        name = base = f"column_{position}" if base == "*" else base.removeprefix("^")
        copy = 1
        while fold(name) in names:
            copy += 1
            name = f"{base}_{copy}"
        names[fold(name)] = name
    return list(names.values())
