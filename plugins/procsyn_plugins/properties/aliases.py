"""What process engineers mean by short names. The databank's synonyms come from all of chemistry."""

CUSTOMARY = {
    "propylene glycol": "57-55-6",
    "butadiene": "106-99-0",
    "dioxane": "123-91-1",
}
"""Names that fit several isomers, of which industry means one."""

ABBREVIATIONS = {
    "BDO": "110-63-4",
    "DCM": "75-09-2",
    "DEA": "111-42-2",
    "DEE": "60-29-7",
    "DEG": "111-46-6",
    "DGA": "929-06-6",
    "DIPA": "110-97-4",
    "DIPE": "108-20-3",
    "DMAC": "127-19-5",
    "DMC": "616-38-6",
    "DME": "115-10-6",
    "DMF": "68-12-2",
    "DMSO": "67-68-5",
    "DMT": "120-61-6",
    "EB": "100-41-4",
    "EDC": "107-06-2",
    "EG": "107-21-1",
    "EO": "75-21-8",
    "ETBE": "637-92-3",
    "ETOAC": "141-78-6",
    "ETOH": "64-17-5",
    "HOAC": "64-19-7",
    "IPA": "67-63-0",
    "MDEA": "105-59-9",
    "MEA": "141-43-5",
    "MECN": "75-05-8",
    "MEG": "107-21-1",
    "MEK": "78-93-3",
    "MEOH": "67-56-1",
    "MIBK": "108-10-1",
    "MMA": "80-62-6",
    "MPG": "57-55-6",
    "MTBE": "1634-04-4",
    "NMP": "872-50-4",
    "PG": "57-55-6",
    "PO": "75-56-9",
    "TAME": "994-05-8",
    "TEG": "112-27-6",
    "THF": "109-99-9",
    "VAM": "108-05-4",
    "VCM": "75-01-4",
}

CONTESTED = {
    "ACN": ("75-05-8", "107-13-1"),
    "DMA": ("124-40-3", "127-19-5"),
    "TEA": ("102-71-6", "121-44-8"),
}
"""Abbreviations with two common meanings."""
