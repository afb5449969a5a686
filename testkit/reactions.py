"""Textbook reactions of polymer ends, each species spelled in several ways.

The formulas were added up from the drawn structures, with no use of the libraries that they test.
Each is what a chain holds besides whole repeat units, so it counts modulo the unit.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Species:
    """One pair of ends: their formula (empty for a ring), and ways in which chemists write them."""

    formula: str
    spellings: tuple[str, ...]


@dataclass(frozen=True)
class Reaction:
    """`units` spell the repeat unit, the usual name first. `cations` are the two most often seen.

    For a polymerisation, the `starting_material` is the chain that forms if it goes wrong at the
    start or is not ended as planned.
    """

    name: str
    units: tuple[str, ...]
    unit_formula: str
    cations: tuple[str, str]
    starting_material: Species
    product: Species
    by_products: tuple[Species, ...]


def ends(formula: str, *spellings: str) -> Species:
    """A species with these spellings."""
    return Species(formula, spellings)


@dataclass(frozen=True)
class _Polymer:
    formula: str
    units: tuple[str, ...]
    cations: tuple[str, str] = ("Na", "K")

    def __call__(self, name: str, start: Species, product: Species, *others: Species) -> Reaction:
        return Reaction(name, self.units, self.formula, self.cations, start, product, others)


PEG = _Polymer("C2H4O", ("PEG", "poly(ethylene oxide)", "*OCC*", "*COC*", "C2H4O"))
PPG = _Polymer("C3H6O", ("PPG", "propylene oxide", "*OC(C)C*"))
PS = _Polymer("C8H8", ("PS", "styrene", "*C(C1=CC=CC=C1)C*", "CH2CHPh"), ("Ag", "Na"))
PMMA = _Polymer("C5H8O2", ("PMMA", "methyl methacrylate", "COC(=O)C(C)(*)C*"))
PEMA = _Polymer("C6H10O2", ("PEMA", "ethyl methacrylate", "[*]CC([*])(C)C(=O)OCC"))
PMA = _Polymer("C4H6O2", ("PMA", "*CC(C(=O)OC)*"))
PBA = _Polymer("C7H12O2", ("PnBA", "butyl acrylate", "*CC(*)C(=O)OCCCC"))
PNIPAM = _Polymer("C6H11NO", ("PNIPAM", "NIPAM", "*CC(*)C(=O)NC(C)C"))
PNAM = _Polymer("C7H11NO2", ("PNAM", "N-acryloylmorpholine", "*CC(*)C(=O)N1CCOCC1"))
PVAC = _Polymer("C4H6O2", ("PVAc", "vinyl acetate", "*CC(*)OC(C)=O"))
PLA = _Polymer("C3H4O2", ("PLA", "polylactide", "*OC(C)C(*)=O", "*O[C@@H](C)C(=O)*"))
PCL = _Polymer("C6H10O2", ("PCL", "caprolactone", "*OCCCCCC(*)=O", "*CCC(=O)OCCC*"))
PET = _Polymer("C10H8O4", ("PET", "*OCCOC(=O)c1ccc(cc1)C(*)=O"))
PBLG = _Polymer("C12H13NO3", ("PBLG", "*NC(CCC(=O)OCc1ccccc1)C(*)=O"))
PDMS = _Polymer("C2H6OSi", ("PDMS", "*O[Si](*)(C)C", "SiMe2O"))
PETOX = _Polymer("C5H9NO", ("PEtOx", "2-ethyl-2-oxazoline", "*CCN(*)C(=O)CC"))
PMEOX = _Polymer("C4H7NO", ("PMeOx", "MeOx", "*CCN(*)C(C)=O"))
PPHOX = _Polymer("C9H9NO", ("PPhOx", "2-phenyloxazoline", "*CCN(*)C(=O)c1ccccc1"))

RING = ends("", "cyclic", "none")
DIOL = ends("H2O", "H/OH", "OH/OH", "hydroxy/hydroxy", "*O/*O", "H2O")
ACID_ALCOHOL = ends("H2O", "H/OH", "COOH/OH", "water", "HOOC/H", "H2O")
MPEG = ends(
    "CH4O",
    "methoxy/OH",
    "mPEG",
    "mPEG-OH",
    "MeO/H",
    "methyl/OH",
    "CH3/H",
    "HO/OCH3",
    "*OC/*O",
    "MeOH",
)
MPEG_OMS = ends(
    "C2H6O3S", "methyl/mesylate", "OMe/OMs", "MeO/Ms", "CH3O/OSO2CH3", "*OC/*OS(C)(=O)=O"
)
MPEG_OTS = ends("C8H10O3S", "methoxy/tosylate", "Me/Ts", "OMe/OTs", "TsO/OMe", "CH3O/C7H7O3S")
MPEG_N3 = ends(
    "CH3N3",
    *("methoxy/azide", "CH3/N3", "OMe/N3", "N3/OMe", "methyl/azide", "CO*/*N=[N+]=[N-]"),
    *("MeO/CH2CH2N3", "\u03b1-methoxy/\u03c9-azido"),
)
MPEG_NH2 = ends("CH5N", "methoxy/amine", "Me/NH2", "H2N/OCH3", "MeO/OCH2CH2NH2", "*OC/*N")
MPEG_CL = ends("CH3Cl", "methoxy/chloride", "MeO/Cl", "methyl/Cl")
MPEG_ACID = ends("C3H6O3", "methoxy/carboxymethyl", "MeO/OCH2COOH", "Me/CH2CO2H", "HOOCCH2O/OMe")
MPEG_SAC = ends("C3H6OS", "methoxy/thioacetate", "MeO/SAc", "CH3/SCOCH3", "*OC/*SC(C)=O")
MPEG_PHTH = ends("C9H7NO2", "methoxy/phthalimide", "MeO/NPhth", "*C/O=C1N(*)C(=O)c2ccccc12")
PS_BR = ends("C6H11BrO2", "EBiB", "ethyl isobutyrate/Br", "EtOOCC(CH3)2/Br", "CCOC(=O)C(C)(C)*/*Br")
EBIB_N3 = ends("C6H11N3O2", "EBiB/N3", "N3/EBiB", "ethyl isobutyrate/azide", "C6H11O2/N3")
EBIB_H = ends("C6H12O2", "EBiB/H", "ethyl isobutyrate/H", "CMe2CO2Et/H")
EBIB_ENE = ends("C6H10O2", "EBiB/unsaturated", "C6H10O2")
CPDB = ends(
    "C11H11NS2",
    *("CPDB", "cyanoisopropyl/dithiobenzoate", "NCC(CH3)2/SC(S)Ph", "PhC(S)S/C(CH3)2CN"),
    "*C(C)(C)C#N/*SC(=S)c1ccccc1",
)
CPDB_H = ends("C4H7N", "CPDB/H", "cyanoisopropyl/H", "AIBN/H", "Me2C(CN)/H")
CPDB_ENE = ends("C4H5N", "CPDB/ene", "cyanoisopropyl/unsaturated")
CPADB = ends(
    "C13H13NO2S2", "CPADB", "cyanopentanoic acid/dithiobenzoate", "HOOCCH2CH2C(CH3)(CN)/SCSPh"
)
DDMAT = ends(
    "C17H32O2S3",
    *("DDMAT", "isobutyric acid/dodecyl trithiocarbonate", "HOOCC(CH3)2/SC(S)SC12H25"),
    "OC(=O)C(C)(C)*/*SC(=S)SCCCCCCCCCCCC",
)
DDMAT_SALT = ends("C17H31NaO2S3", "C(CH3)2COONa/SC(S)SC12H25")
BUTYL_H = ends("C4H10", "sec-BuLi", "butyl/H", "s-Bu/H", "C4H9/H", "sec-BuLi/methanol", "C4H10")
BENZYL_ESTER = ends(
    "C7H8O",
    *("benzyl alcohol", "BnO/H", "Bn/OH", "OBn/OH", "benzyl ester/hydroxyl", "PhCH2O/H"),
    "*OCc1ccccc1/*[H]",
)
METHYL_OH = ends("CH4O", "MeOTs", "methyl/OH", "Me/hydroxy", "HO/CH3", "MeOTf/water")

REACTIONS = (
    # Changes to the ends of polyethers
    PEG("mesylation of mPEG", MPEG, MPEG_OMS, MPEG_CL),
    PEG("tosylation of mPEG", MPEG, MPEG_OTS, MPEG_CL),
    PEG("azide from the mesylate", MPEG_OMS, MPEG_N3, MPEG, ends("C2H4N6", "N3/N3", "azido/azido")),
    PEG("azide from mPEG", MPEG, MPEG_N3, ends("CH3N", "CH3N")),
    PEG("Staudinger reduction", MPEG_N3, MPEG_NH2, MPEG),
    PEG("Gabriel synthesis", MPEG_OTS, MPEG_PHTH, MPEG),
    PEG("thioacetate from the tosylate", MPEG_OTS, MPEG_SAC, ends("CH4S", "MeO/SH", "Me/thiol")),
    PEG(
        "carboxymethylation of mPEG",
        MPEG,
        MPEG_ACID,
        ends("C3H5NaO3", "MeO/OCH2COONa", "methyl/*CC(=O)[O-].[Na+]"),
    ),
    PEG(
        "NHS ester of the acid",
        MPEG_ACID,
        ends("C7H9NO5", "methoxy/SCM", "MeO/OCH2COOSu", "MeO/OCH2CO-NHS", "Me/CH2COO-NHS"),
    ),
    PEG(
        "succinylation of mPEG",
        MPEG,
        ends("C5H8O4", "methoxy/succinate", "Me/succinyl", "MeO/OCOCH2CH2COOH", "Me/CO(CH2)2CO2H"),
    ),
    PEG(
        "propargylation of mPEG",
        MPEG,
        ends("C4H6O", "methoxy/propargyl", "MeO/OCH2C≡CH", "HC≡CCH2O/Me", "*C/*CC#C"),
    ),
    PEG(
        "methacrylation of mPEG",
        MPEG,
        ends("C5H8O2", "methyl/methacrylate", "OMe/methacryloyl", "CH2=C(CH3)COO/OCH3"),
        ends("C8H10O3", "methacrylate/methacrylate", "methacryloyl/methacryloyl"),
    ),
    PEG(
        "ATRP macroinitiator from mPEG",
        MPEG,
        ends("C5H9BrO2", "methoxy/bromoisobutyrate", "Me/COC(CH3)2Br", "MeO/OC(O)CMe2Br"),
        ends("C5H8O2", "methoxy/methacrylate"),
    ),
    PEG(
        "macro-RAFT agent from mPEG",
        MPEG,
        ends("C14H15NO2S2", "methoxy/CPADB", "*C/*OC(=O)CCC(C)(C#N)SC(=S)c1ccccc1"),
    ),
    PEG(
        "Boc on the amine",
        MPEG_NH2,
        ends("C6H13NO2", "MeO/NHBoc", "BocNH/methyl", "methoxy/Boc-amino", "Me/NHCOOtBu"),
    ),
    PEG(
        "diacrylate of PEG",
        DIOL,
        ends("C6H6O3", "acrylate/acrylate", "acryloyl/acryloyl", "CH2=CHCOO/COCH=CH2"),
        ends("C3H4O2", "OH/acrylate", "H/acryloyl", "H/acrylate"),
    ),
    PEG(
        "silylation of PEG",
        DIOL,
        ends("C6H18OSi2", "TMS/TMS", "TMSO/OTMS", "Me3Si/OSi(CH3)3"),
        ends("C3H10OSi", "OH/OTMS", "H/TMS"),
    ),
    PPG(
        "acetylation of PPG",
        DIOL,
        ends("C4H6O3", "Ac/Ac", "AcO/OAc", "acetyl/acetate", "CH3COO/COCH3", "diacetate"),
        ends("C2H4O2", "Ac/OH", "H/OAc", "AcOH"),
    ),
    # RAFT
    PMMA("RAFT of MMA with CPDB", CPDB_H, CPDB, CPDB_ENE),
    PMMA(
        "dithiobenzoate removed with AIBN",
        CPDB,
        ends("C8H12N2", "CPDB/AIBN", "AIBN", "cyanoisopropyl/cyanoisopropyl"),
        CPDB_H,
    ),
    PEMA("dithiobenzoate reduced to hydrogen", CPDB, CPDB_H, CPDB_ENE),
    PS(
        "aminolysis of a dithiobenzoate",
        CPADB,
        ends("C6H9NO2S", "CPADB/SH", "CPADB/thiol", "*C(C)(C#N)CCC(O)=O/*S"),
        ends("C6H9NO2", "CPADB/H"),
    ),
    PNIPAM(
        "aminolysis of a trithiocarbonate",
        DDMAT,
        ends("C4H8O2S", "DDMAT/SH", "HOOCCMe2/SH", "isobutyric acid/mercapto"),
        ends("C4H7NaO2S", "NaOOCCMe2/SH"),
    ),
    PNAM(
        "RAFT of N-acryloylmorpholine with DDMAT",
        ends("C17H31NS3", "AIBN/DDMAT", "CPDT"),
        DDMAT,
        DDMAT_SALT,
    ),
    PVAC(
        "xanthate reduced to hydrogen",
        ends("C7H12O3S2", "Rhodixan A1", "MeOOCCH(CH3)/SC(S)OEt", "methyl propionate/xanthate"),
        ends("C4H8O2", "Rhodixan A1/H", "methyl propionate/H"),
    ),
    # ATRP and nitroxides
    PS("azide from ATRP polystyrene", PS_BR, EBIB_N3, EBIB_ENE),
    PMMA("ATRP of MMA with EBiB", EBIB_H, PS_BR, ends("C5H8O2", "C5H8O2")),
    PBA("bromide reduced to hydrogen", PS_BR, EBIB_H, ends("C12H22O4", "EBiB/ethyl isobutyrate")),
    PMA(
        "thio-bromo substitution",
        ends("C4H7BrO2", "MBP", "methyl 2-bromopropionate", "CH(CH3)COOMe/Br"),
        ends("C6H12O3S", "MBP/SCH2CH2OH", "methyl propionate/*SCCO", "MBP/hydroxyethylthio"),
    ),
    PS(
        "bromide trapped with TEMPO",
        ends("C8H9Br", "PEBr", "1-phenylethyl/bromo", "CH3CH(Ph)/Br"),
        ends("C17H27NO", "PEBr/TEMPO", "*C(C)c1ccccc1/*ON1C(C)(C)CCCC1(C)C"),
        ends("C8H10", "PEBr/H"),
    ),
    # Ring opening and condensation
    PLA("lactide opened with benzyl alcohol", ACID_ALCOHOL, BENZYL_ESTER, RING),
    PLA(
        "acetylation of polylactide",
        BENZYL_ESTER,
        ends("C9H10O2", "BnO/Ac", "benzyl/acetate", "BnOH/OAc", "AcO/COOBn"),
        ends("C2H4O2", "COOH/OAc", "OH/Ac"),
    ),
    PCL(
        "caprolactone opened with propargyl alcohol",
        ACID_ALCOHOL,
        ends("C3H4O", "propargyl alcohol", "propargyl/OH", "propargyloxy/H", "*OCC#C/*O"),
        RING,
    ),
    PCL(
        "azide on polycaprolactone",
        BENZYL_ESTER,
        ends("C7H7N3", "BnO/N3", "benzyl/azide", "N3/OBn"),
        ends("C8H10O3S", "BnO/OMs", "Bn/Ms"),
    ),
    PET(
        "glycolysis of PET",
        ends("H2O", "H/OH", "COOH/OH"),
        ends("C2H6O2", "OH/OH", "ethylene glycol", "HOCH2CH2O/H"),
        RING,
        ends("C8H6O4", "COOH/COOH"),
    ),
    PBLG(
        "acetylation of a polypeptide",
        ends("C6H15N", "hexylamine", "hexylamino/H", "C6H13NH/NH2", "hexyl/amine"),
        ends("C8H17NO", "hexylamine/Ac", "HexNH/NHAc", "*NCCCCCC/*C(C)=O"),
    ),
    # Anionic
    PS(
        "polystyryllithium with ethylene oxide",
        BUTYL_H,
        ends("C6H14O", "sec-BuLi/hydroxyethyl", "sBu/CH2CH2OH", "*C(C)CC/*CCO"),
        ends("C8H18", "butyl/butyl"),
    ),
    PS(
        "polystyryllithium with carbon dioxide",
        BUTYL_H,
        ends("C5H10O2", "sec-BuLi/COOH", "butyl/carboxyl", "Bu/CO2H"),
    ),
    PDMS(
        "siloxane ended with chlorodimethylsilane",
        ends("C4H10", "n-BuLi", "butyl/OH", "Bu/H"),
        ends("C6H16Si", "n-BuLi/dimethylsilyl", "Bu/OSiMe2H", "butyl/*[SiH](C)C"),
        RING,
    ),
    PDMS(
        "trimethylsilyl ends on a silanol",
        DIOL,
        ends("C6H18OSi2", "TMS/TMS", "trimethylsiloxy/trimethylsilyl", "Me/Me", "Me3SiO/SiMe3"),
        RING,
    ),
    # Oxazolines
    PETOX(
        "oxazoline ended with azide",
        METHYL_OH,
        ends("CH3N3", "MeOTs/N3", "methyl/azide", "N3/CH3"),
        ends("HN3", "H/N3", "azide/H"),
    ),
    PMEOX(
        "oxazoline ended with piperidine",
        METHYL_OH,
        ends("C6H13N", "MeOTf/piperidine", "Me/piperidinyl", "*C/*N1CCCCC1"),
        ends("C5H11N", "H/piperidine"),
    ),
    PPHOX(
        "oxazoline ended with methacrylate",
        METHYL_OH,
        ends("C5H8O2", "MeOTs/methacrylate", "CH3/OCOC(CH3)=CH2"),
        ends("H2O", "H/OH"),
    ),
)
