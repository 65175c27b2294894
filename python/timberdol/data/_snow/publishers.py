"""The layout of each publisher's daily table. A new publisher is one more entry.

Names are regular expressions for a column's name in lower case, with one space in place of any punctuation. A group
`unit` takes the unit from the name, and a group `station` the station.
"""

import dataclasses

_LENGTH = "(?P<unit>mm|cm|m|in)"
#: A station's id has a digit, or stood in brackets, for which `columns` writes " id ".
_SNOTEL_STATION = r"(?:(?P<station>.+ (?:[a-z]*\d+[a-z]*|id \w+)) )?"
_QUALIFIER = "(?: obs| observed| daily| value)?"
_SNOTEL_TIMING = "(?: (?:start|end) of day values)?"


@dataclasses.dataclass(frozen=True)
class Publisher:
    name: str
    #: The columns of the water equivalent and of the depth, each with its unit where its name has none.
    water: tuple[str, str | None] | None = None
    depth: tuple[str, str | None] | None = None
    #: Columns of new snow, which must not be taken for the snow that lies.
    snowfall: str | None = None
    #: Another column that must be there, where the names above are too common to tell the publisher.
    beside: str | None = None
    #: The column of a value's quality flag, with {} for the value's own name less its unit.
    flags: str | None = None
    #: The flags that mean a failed check.
    rejected: str | None = None
    #: The flags that mean a value which nobody observed.
    presumed: str | None = None
    missing: tuple[float, ...] = ()
    #: Codes for bare or patchy ground.
    bare: tuple[float, ...] = ()


# GHCN-Daily readme.txt. Its archive has tenths of a millimetre of water and millimetres of depth, and orders from
# Climate Data Online have inches or millimetres under the same names. The attributes are the measurement, quality and
# source flags, and any quality flag is a failed check. The measurement flag P is "missing, presumed zero". Older orders
# write 9999 for a missing value.
NOAA = Publisher(
    "NOAA",
    water=("wesd", None),
    depth=("snwd", None),
    snowfall="snow|wesf",
    flags="{} attributes",
    rejected=r"[^,]*, *[A-Za-z].*",
    presumed="P(?:,.*)?",
    missing=(9999,),
)

PUBLISHERS = (
    NOAA,
    # The legend at the head of a report from the NRCS report generator: S is suspect.
    Publisher(
        "SNOTEL",
        water=(rf"{_SNOTEL_STATION}(?:snow water equivalent|wteq i 1) {_LENGTH}{_SNOTEL_TIMING}", None),
        depth=(rf"{_SNOTEL_STATION}(?:snow depth|snwd i 1) {_LENGTH}{_SNOTEL_TIMING}", None),
        beside=r".*of day values|.*precipitation accumulation.*|.*qc flag.*|site id|.* \d+ snow .*",
        flags="{}(?: mm| cm| in)? qc flag.*",
        rejected="S",
        missing=(-99.9,),
    ),
    # The legend in the bulk daily files of Environment and Climate Change Canada: M is missing, and E an estimate.
    Publisher(
        "Environment Canada",
        depth=("(?:snow on grnd|snow on ground|neige au sol)(?: (?P<unit>cm))?", "cm"),
        beside=r".* flag|.* indicateur|.*\bcm|climate identifier",
        snowfall="total snow( cm)?|neige tot cm",
        flags="{} (?:flag|indicateur)",
        rejected="M",
    ),
    # DWD Climate Data Center, as the wetterdienst project restates its descriptions. The QN columns say how far the
    # checks have gone, and none marks a bad value. WAAS_6 and ASH_6 are of the sample alone.
    Publisher("DWD", water=("wash 6", "mm"), depth=("shk? tag", "cm"), snowfall="nsh tag", missing=(-999,)),
    # ECA&D: the header of each file. 1 is suspect, and 9 missing.
    Publisher("ECA&D", depth=("sd", "cm"), beside="q sd", flags="q {}", rejected="[19]"),
    # SMHI: the header of each file. Y covers unchecked as well as suspect values, so it is left to the screening.
    Publisher(
        "SMHI",
        depth=("sn.?.?djup", "m"),
        beside="kvalitet",
        flags="kvalitet",
        rejected="R",
        bare=(-0.01, -0.02),
    ),
    # MeteoSwiss open data documentation. htoautd0 is automatic and unchecked, so it serves only if it is asked for.
    Publisher("MeteoSwiss", depth=("hto000d0", "cm"), snowfall="hns000d0"),
    # Files from FMI's download service, in Finnish or English. -1 is no snow.
    Publisher(
        "FMI",
        depth=(f"(?:lumensyvyys|snow depth) {_LENGTH}", None),
        beside="observation station|havaintoasema|time zone|aikavy.?.?hyke",
        bare=(-1,),
    ),
    # MET Norway's notes on Frost: -1 is no snow or a partial cover, and -3 could not be measured.
    Publisher(
        "MET Norway",
        depth=("sn.?.?dybde|surface snow thickness", "cm"),
        beside="stasjon|navn|sourceid",
        missing=(-3,),
        bare=(-1,),
    ),
)

#: Any other table, by the names that people give its columns.
ANYONE = Publisher(
    "",
    water=(
        rf"(?:swe|wteq|(?:snow (?:depth )?)?water(?: equivalent| content)?|snow load){_QUALIFIER}"
        r"(?: (?P<unit>mm|cm|m|in|kpa|pa|psf|kg m2|kn m2))?",
        None,
    ),
    depth=(f"(?:(?:snow ?)?depth|snwd|hs|snow on ground|surface snow thickness)(?: {_LENGTH})?", None),
    snowfall=r"(?:.* )?(?:snowfall|new snow|fresh snow|precip\w*|prcp|rain\w*|temp\w*)\b.*",
)

#: A missing value, whoever published it.
MISSING = (-9999, -999)
#: A column of quality flags whose legend is not known, and one that gives the unit of each row.
FLAGS = r"(?:(?:data|quality|qc|qa) )?(?:flags?|quality|qc|qualität|qualité|kvalitet)"
UNITS = "units?"
#: Columns that name the station. Those that identify it come first.
STATIONS = (
    "station (?:id|no|nr|number|code|triplet)|stationtriplet|stationsnummer|num poste|"
    "stations id|staid|site id|climate id|climate identifier|id climatologique|stn|station abbr|stasjon",
    "station|station location|observation station|havaintoasema|site|location",
    "station name|stationsnam[en]|stationname|site name|nom de la station|nat abbr|name|navn",
)
DATES = (
    "date",
    "date time",
    "date heure",
    "local date",
    "datum",
    "mess datum",
    "reference timestamp",
    "time",
)
DATE_PARTS = (
    ("year", "vuosi", "år", "jahr"),
    ("month", "m", "kk", "kuukausi", "månad", "monat"),
    ("day", "d", "pv", "päivä", "dag", "tag"),
)
