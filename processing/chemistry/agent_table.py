"""Built-in transfer agents and initiators, each of which fixes both ends of a chain."""

from typing import Literal

Mechanism = Literal["RAFT", "ATRP", "NMP", "radical", "anionic", "ring opening", "cationic"]

# As (name, first end, last end, other names). An end is spelled as a user may spell it.
AGENTS: dict[Mechanism, tuple[tuple[str, ...], ...]] = {
    "RAFT": (
        ("CPDB", "cyanoisopropyl", "dithiobenzoate", "CPBD", "2-cyano-2-propyl benzodithioate"),
        (
            "CPADB",
            "cyanopentanoic acid",
            "dithiobenzoate",
            "CPAD",
            "CTP",
            "4-cyanopentanoic acid dithiobenzoate",
            "4-cyano-4-(phenylcarbonothioylthio)pentanoic acid",
        ),
        ("CDB", "cumyl", "dithiobenzoate", "cumyl dithiobenzoate"),
        ("BDB", "benzyl", "dithiobenzoate", "benzyl dithiobenzoate"),
        ("PEDB", "1-phenylethyl", "dithiobenzoate", "1-phenylethyl dithiobenzoate"),
        (
            "DDMAT",
            "isobutyric acid",
            "dodecyl trithiocarbonate",
            "2-(dodecylthiocarbonothioylthio)-2-methylpropionic acid",
        ),
        ("DoPAT", "CH(CH3)COOH", "dodecyl trithiocarbonate"),
        ("PABTC", "CH(CH3)COOH", "butyl trithiocarbonate", "BTPA"),
        ("CDTPA", "cyanopentanoic acid", "dodecyl trithiocarbonate", "CDSPA"),
        ("CEPA", "cyanopentanoic acid", "ethyl trithiocarbonate", "ECT"),
        ("PETTC", "cyanopentanoic acid", "SC(S)SCH2CH2Ph"),
        (
            "CPDT",
            "cyanoisopropyl",
            "dodecyl trithiocarbonate",
            "CPDTC",
            "2-cyano-2-propyl dodecyl trithiocarbonate",
        ),
        ("CMDT", "CH2CN", "dodecyl trithiocarbonate", "cyanomethyl dodecyl trithiocarbonate"),
        ("BSPA", "benzyl", "SC(S)SCH2CH2COOH"),
        ("DBTTC", "benzyl", "SC(S)SBn", "dibenzyl trithiocarbonate"),
        ("BDMAT", "isobutyric acid", "SC(S)SC(CH3)2COOH"),
        ("Rhodixan A1", "methyl propionate", "ethyl xanthate"),
    ),
    "ATRP": (
        ("EBiB", "ethyl isobutyrate", "Br", "ethyl 2-bromoisobutyrate", "ethyl bromoisobutyrate"),
        ("MBiB", "methyl isobutyrate", "Br", "methyl 2-bromoisobutyrate"),
        ("tBBiB", "C(CH3)2COOtBu", "Br", "tert-butyl 2-bromoisobutyrate"),
        ("HEBiB", "C(CH3)2COOCH2CH2OH", "Br", "2-hydroxyethyl 2-bromoisobutyrate"),
        ("PgBiB", "C(CH3)2COOCH2C≡CH", "Br", "propargyl 2-bromoisobutyrate"),
        ("MBP", "methyl propionate", "Br", "MBrP", "methyl 2-bromopropionate"),
        ("EBP", "ethyl propionate", "Br", "EBrP", "ethyl 2-bromopropionate"),
        ("MCP", "methyl propionate", "Cl", "methyl 2-chloropropionate"),
        ("EBPA", "CH(Ph)COOEt", "Br", "ethyl bromophenylacetate"),
        ("PEBr", "1-phenylethyl", "Br", "1-PEBr", "1-phenylethyl bromide"),
        ("PECl", "1-phenylethyl", "Cl", "1-PECl", "1-phenylethyl chloride"),
        ("BPN", "CH(CH3)CN", "Br", "2-bromopropionitrile"),
        ("TsCl", "tosyl", "Cl", "tosyl chloride"),
    ),
    "NMP": (("BlocBuilder", "isobutyric acid", "SG1", "MAMA-SG1", "BlocBuilder MA"),),
    # An initiator alone gives chains that ended by combination.
    "radical": (
        ("AIBN", "cyanoisopropyl", "cyanoisopropyl", "azobisisobutyronitrile"),
        ("ACVA", "cyanopentanoic acid", "cyanopentanoic acid", "ACPA", "V-501"),
        ("ACHN", "*C1(C#N)CCCCC1", "*C1(C#N)CCCCC1", "V-40"),
        ("V-601", "methyl isobutyrate", "methyl isobutyrate", "MAIB"),
        ("BPO", "benzoyloxy", "benzoyloxy", "benzoyl peroxide"),
        ("KPS", "sulfate", "sulfate", "APS", "persulfate"),
        ("dodecanethiol", "dodecylthio", "H", "1-dodecanethiol"),
        ("mercaptoethanol", "SCH2CH2OH", "H", "2-mercaptoethanol"),
    ),
    "anionic": (
        ("sec-BuLi", "sec-butyl", "H", "s-BuLi", "sec-butyllithium"),
        ("n-BuLi", "butyl", "H", "BuLi", "n-butyllithium", "butyllithium"),
        ("tert-BuLi", "tert-butyl", "H", "t-BuLi", "tert-butyllithium"),
        ("DPHLi", "diphenylhexyl", "H", "diphenylhexyllithium"),
    ),
    "ring opening": (
        ("water", "OH", "H"),
        ("methanol", "methoxy", "H", "MeOH"),
        ("ethanol", "ethoxy", "H", "EtOH"),
        ("isopropanol", "isopropoxy", "H", "iPrOH", "2-propanol"),
        ("butanol", "butoxy", "H", "BuOH", "n-butanol", "1-butanol"),
        ("tert-butanol", "tert-butoxy", "H", "tBuOH", "tBuOK", "KOtBu"),
        ("hexanol", "hexyloxy", "H", "1-hexanol"),
        ("dodecanol", "dodecyloxy", "H", "1-dodecanol", "lauryl alcohol"),
        ("benzyl alcohol", "benzyloxy", "H", "BnOH"),
        ("allyl alcohol", "allyloxy", "H"),
        ("propargyl alcohol", "propargyloxy", "H"),
        ("pyrenebutanol", "pyrenebutyloxy", "H", "1-pyrenebutanol"),
        ("HEMA", "OCH2CH2OC(O)C(CH3)=CH2", "H"),
        ("butylamine", "butylamino", "H", "n-butylamine", "BuNH2"),
        ("hexylamine", "hexylamino", "H", "n-hexylamine"),
        ("neopentylamine", "neopentylamino", "H"),
        ("benzylamine", "benzylamino", "H", "BnNH2"),
    ),
    # For oxazolines; alone, each gives chains that were ended with water or hydroxide.
    "cationic": (
        ("MeOTs", "methyl", "OH", "methyl tosylate"),
        ("MeOTf", "methyl", "OH", "methyl triflate"),
        ("MeI", "methyl", "OH", "methyl iodide"),
        ("BnBr", "benzyl", "OH", "benzyl bromide"),
        ("propargyl tosylate", "propargyl", "OH"),
    ),
}

# The last end on a vinyl polymer, where an agent starts those by another mechanism (here ATRP).
LAST_ON_VINYL = {"BnBr": "Br"}

# An agent with an acid group, as the acyl group that it puts on the end of a polyether or
# polyester (a macro-RAFT agent).
ACYL = {
    "CPADB": "*C(=O)CCC(C)(C#N)SC(=S)c1ccccc1",
    "DDMAT": "*C(=O)C(C)(C)SC(=S)SCCCCCCCCCCCC",
    "DoPAT": "*C(=O)C(C)SC(=S)SCCCCCCCCCCCC",
    "PABTC": "*C(=O)C(C)SC(=S)SCCCC",
    "CDTPA": "*C(=O)CCC(C)(C#N)SC(=S)SCCCCCCCCCCCC",
    "CEPA": "*C(=O)CCC(C)(C#N)SC(=S)SCC",
    "PETTC": "*C(=O)CCC(C)(C#N)SC(=S)SCCc1ccccc1",
    "BSPA": "*C(=O)CCSC(=S)SCc1ccccc1",
}
