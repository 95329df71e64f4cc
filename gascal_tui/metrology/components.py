"""The names of measured components, however they are typed."""

import unicodedata

# Chinese and English names, and formulas with a 0 for the O or an I for the l.
_NAMES = {
    "CO": "一氧化碳 carbonmonoxide c0",
    "NO": "一氧化氮 nitricoxide nitrogenmonoxide n0",
    "NO2": "二氧化氮 nitrogendioxide n02",
    "NOx": "氮氧化物",
    "N2O": "一氧化二氮 氧化亚氮 nitrousoxide",
    "SO2": "二氧化硫 sulfurdioxide sulphurdioxide s02",
    "NH3": "氨 氨气 ammonia",
    "HCl": "氯化氢 hydrogenchloride hci hc1",
    "CO2": "二氧化碳 carbondioxide c02",
    "H2": "氢 氢气 hydrogen",
    "H2O": "水 水分 water",
    "H2S": "硫化氢 hydrogensulfide",
    "HF": "氟化氢",
    "HCN": "氰化氢",
    "HCHO": "甲醛 ch2o formaldehyde",
    "O2": "氧 氧气 oxygen",
    "O3": "臭氧 ozone",
    "CH4": "甲烷 methane",
    "C3H8": "丙烷 propane",
    "Cl2": "氯气 chlorine",
    "NH3-N": "氨氮",
    "NO2-N": "亚硝酸盐氮",
    "NO3-N": "硝酸盐氮",
    "TN": "总氮 totalnitrogen",
    "sulfide": "硫化物 sulphide",
}
_JOINERS = str.maketrans("", "", " -_‐–—−")


def _key(text: str) -> str:
    return text.casefold().translate(_JOINERS)


_SPELLINGS = {
    _key(spelling): name for name, others in _NAMES.items() for spelling in (name, *others.split())
}


def normal_component(text: str) -> str:
    """SO2 for so₂ or 二氧化硫. A name that is not known keeps its letters."""
    plain = " ".join(unicodedata.normalize("NFKC", text).split())
    return _SPELLINGS.get(_key(plain), plain)


def is_known(name: str) -> bool:
    return name in _NAMES
