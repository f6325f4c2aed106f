"""The words that head a timetable's columns and rows."""

import re
from functools import lru_cache

# Where a table has several for one role, the earliest is taken.
_WORDS = {
    "train": "train,train number,train no,train nr,train id,train name,trains,trip,trip id,headcode,service,"
    "service number,service id,number,no,nr,zug,zugnummer,pociąg,nr pociągu,vlak,tren,treno",
    "station": "station,station name,stations,stop name,stop,stops,location,place,timing point,station code,"
    "stop id,bahnhof,stacja,stanice,gare,estación,stazione",
    "arrival": "arrival,arrival time,arrives,arrive,arr,arr time,a,an,ankunft,przyjazd,příjezd,arrivée,"
    "llegada,arrivo",
    "departure": "departure,departure time,departs,depart,dep,dep time,leaves,leave,lv,d,ab,abfahrt,odjazd,"
    "odjezd,départ,salida,partenza",
    "time": "time,times,zeit,godzina,heure,hora",
    "pass": "pass,passes,passing,pass time,passing time",
    "call": "call,event,activity,arr dep",
    "class": "class,train class,category,train type,type,kind",
    "vehicle": "vehicle,vehicle id,rolling stock,stock,unit,set,trainset,diagram,circulation,block id",
    "aside": "platform,plat,pl,track,note,notes,remarks,days,runs,operator,from,to,destination,"
    "km,miles,distance,min,mins,minutes,running time,journey time,total",
}
_ROLES = {word: (role, rank) for role, words in _WORDS.items() for rank, word in enumerate(words.split(","))}
_PLANNED = re.compile(r"^(scheduled|planned|published) | (hh?|hh? mm|hh? mm ss)$")


@lru_cache(4096)
def heading(cell: str) -> tuple[str, int]:
    """What the cell heads, or nothing, and how far down the list of its synonyms it comes."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell[:40])
    plain = (" ".join(re.findall(r"[^\W_]+", each.lower())) for each in (cell[:40], spaced))
    return next((_ROLES[key] for each in plain if (key := _PLANNED.sub("", each)) in _ROLES), ("", 0))


def role(cell: str) -> str:
    return heading(cell)[0]
