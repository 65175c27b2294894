"""One made-up station, written in each publisher's layout."""

import zipfile

import numpy as np
import pandas as pd

PEAKS = (60, 95, 140, 75, 180, 110, 85, 125)


def station():
    """Eight winters in millimetres, at a density of 250 kg/m³."""
    days = pd.DataFrame({"water": 0.0}, pd.date_range("2000-08-01", "2008-07-31"))
    for k, peak in enumerate(PEAKS):
        hump = np.interp(np.arange(91), [0, 60, 90], [0, peak, 0])
        days.loc[pd.date_range(f"{2000 + k}-12-10", periods=91), "water"] = (hump / 2.5).round() * 2.5
    return days.assign(depth=4 * days.water, bad=days.index == "2003-01-05")


def _lines(days, header, row):
    """The day that the publisher flags has ten centimetres too much."""
    return header + "".join(
        row(t, w + 25 * bad, (d + 100 * bad) / 10, bad) + "\n" for t, w, d, bad in days.itertuples()
    )


def noaa(days):
    header = '"STATION","DATE","NAME","SNWD","SNWD_ATTRIBUTES","WESD","WESD_ATTRIBUTES"\n'
    return _lines(
        days,
        header,
        lambda t, w, cm, bad: (
            f'"X1","{t:%F}","A, XX","{cm * 10:5.0f}",",,0","{w * 10:5.0f}",",{"I" * bad},0"'
        ),
    )


def snotel(days):
    header = "#--- Made up, not data\n# Alder (1)\n# Reporting Frequency: Daily\nDate,"
    header += (
        "Snow Water Equivalent (mm) Start of Day Values,Snow Water Equivalent QC Flag Start of Day Values,"
    )
    header += "Change In Snow Depth (cm),Snow Depth (cm) Start of Day Values\n"
    return _lines(days, header, lambda t, w, cm, bad: f"{t:%F},{w},{'VS'[bad]},0,{cm:.0f}")


def environment_canada(days):
    header = (
        '"Station Name","MADE UP"\n"Latitude","45.38"\n"Elevation","79.20"\n\n"Legend"\n"M","Missing"\n\n'
    )
    header += '"Date/Time","Year","Month","Day","Total Snow (cm)","Snow on Grnd (cm)","Snow on Grnd Flag"\n'
    return _lines(
        days,
        header,
        lambda t, w, cm, bad: (
            f'"{t:%F}","{t:%Y}","{t:%m}","{t:%d}","0.0","{f"{cm:.0f}" * (cm > 0)}","{"M" * bad}"'
        ),
    )


def dwd(days):
    header = "STATIONS_ID;MESS_DATUM;QN_6;ASH_6;SH_TAG;WASH_6;WAAS_6;eor\n"

    def row(t, w, cm, bad):
        water = w if cm >= 5 and t.day_of_week in (0, 2, 4) and not bad else -999
        return f"{44:11};{t:%Y%m%d};    9;-999;{-999 if bad else cm:4.0f};{water:7.1f};-999;eor"

    return _lines(days, header, row)


def fmi(days):
    header = "Havaintoasema,Vuosi,Kuukausi,Päivä,Aika [UTC],Lumensyvyys [cm],Ilman lämpötila [°C]\n"
    return _lines(
        days,
        header,
        lambda t, w, cm, bad: (
            f"Keksitty,{t.year},{t.month},{t.day},00:00,{'-' if bad else round(cm) or -1},3.6"
        ),
    )


def smhi(days):
    header = "Stationsnamn;Stationsnummer;Stationsnät;Mäthöjd (meter över marken)\nPåhitt;1;Nät;0.0\n\n"
    header += "Parameternamn;Beskrivning;Enhet\nSnödjup;en gång per dag;meter\n\n"
    header += "Tidsperiod (fr.o.m);Tidsperiod (t.o.m);Höjd;Latitud;Longitud\n"
    header += "2000-08-01 00:00:00;2008-07-31 23:59:59;100.0;60.0;15.0\n" * 2
    header += "\nDatum;Tid (UTC);Snödjup;Kvalitet;;Tidsutsnitt:\n"
    return _lines(days, header, lambda t, w, cm, bad: f"{t:%F};06:00:00;{cm / 100:.2f};{'GR'[bad]}")


def meteoswiss(days):
    header = "station_abbr;reference_timestamp;rre150d0;hns000d0;hto000d0\n"
    return _lines(
        days, header, lambda t, w, cm, bad: f"XXX;{t:%d.%m.%Y} 00:00;2.5;4;{'' if bad else round(cm)}"
    )


def eca(days):
    header = "MADE UP, in the manner of a climate data set, file created on: 01-02-2020\n\n"
    header += "FILE FORMAT (MISSING VALUE CODE = -9999):\n\n01-06 STAID: Station identifier\n"
    header += (
        "24-28 SD   : Snow depth in 1 cm\n\nThis is the series of station MADE UP, NOWHERE (STAID: 1)\n\n"
    )
    header += " STAID, SOUID,    DATE,   SD, Q_SD\n"
    return _lines(days, header, lambda t, w, cm, bad: f"     1,100001,{t:%Y%m%d},{cm:5.0f},{int(bad):5}")


def met_norway(days):
    header = "Navn;Stasjon;Tid(norsk normaltid);Snødybde\n"
    table = _lines(
        days, header, lambda t, w, cm, bad: f"Oppdiktet;SN1;{t:%d.%m.%Y};{'-' if bad else round(cm) or -1}"
    )
    return table + "Data er gyldig per 18.03.2023;;;\n"


#: Each layout, and the density that it needs.
LAYOUTS = {
    **{each.__name__: (each, None) for each in (noaa, snotel, dwd)},
    **{each.__name__: (each, 250) for each in (environment_canada, fmi, smhi, meteoswiss, eca, met_norway)},
}


def write(name, folder):
    text, path = LAYOUTS[name][0](station()), folder / f"{name}.csv"
    path.write_text(text, encoding="utf-8")
    if name == "dwd":
        with zipfile.ZipFile(path := folder / "dwd.zip", "w") as archive:
            archive.writestr("Metadaten_Geographie_00044.txt", "Stations_id;Stationshoehe\n44;44.0\n")
            archive.writestr("produkt_waequi_tag_00044.txt", text)
    return path
