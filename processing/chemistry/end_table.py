"""Built-in end groups, and how often each is met. The weights are judgement, not statistics."""

# Both ends together, as (name, formula, weight). A ring has no ends, and so an empty formula.
USUAL = (
    ("cyclic", "", 0.06),
    ("H / OH", "H2O", 0.08),
    ("H / H", "H2", 0.05),
    ("methoxy / H", "CH4O", 0.04),
    ("butyl / H", "C4H10", 0.03),
    ("ethoxy / H", "C2H6O", 0.01),
    ("isopropoxy / H", "C3H8O", 0.01),
    ("butoxy / H", "C4H10O", 0.01),
    ("benzyloxy / H", "C7H8O", 0.015),
    ("ethylene glycol", "C2H6O2", 0.01),
    ("dipropyl ether", "C6H14O", 0.002),
    ("diacetate", "C4H6O3", 0.002),
    ("glycerol", "C3H8O3", 0.004),
    ("H / ONa", "HNaO", 0.005),
)

RING_NAMES = ("none", "ring", "cycle", "cycles", "macrocycle")  # besides cyclic

# Weights that replace those above on a kind of backbone. Vinyl chains seldom close to rings or
# begin with an alkoxide, and oxazolines mostly begin with methyl.
USUAL_ON = {
    "vinyl": (
        ("cyclic", "", 0.002),
        ("H / OH", "H2O", 0.02),
        ("methoxy / H", "CH4O", 0.002),
        ("cyanoisopropyl / cyanoisopropyl", "C8H12N2", 0.02),
    ),
    "oxazoline": (("methyl / OH", "CH4O", 0.2), ("cyclic", "", 0.01)),
}

# Weights that replace all those above for these polymers.
USUAL_FOR = {
    "PEG": (
        ("H / OH", "H2O", 0.35),
        ("methoxy / H", "CH4O", 0.2),
        ("dimethyl ether", "C2H6O", 0.03),
        ("cyclic", "", 0.01),
    ),
    "PPG": (
        ("H / OH", "H2O", 0.35),
        ("glycerol", "C3H8O3", 0.1),
        ("butoxy / H", "C4H10O", 0.06),
        ("cyclic", "", 0.01),
    ),
    "PTHF": (("H / OH", "H2O", 0.45),),
    "PS": (("butyl / H", "C4H10", 0.4), ("H / OH", "H2O", 0.005)),
    "PBD": (("butyl / H", "C4H10", 0.35), ("H / OH", "H2O", 0.08)),
    "PI": (("butyl / H", "C4H10", 0.35), ("H / OH", "H2O", 0.08)),
    "PMMA": (("H / H", "H2", 0.25), ("diphenylhexyl / H", "C18H22", 0.05)),
    "PDMS": (("trimethylsilyl", "C6H18OSi2", 0.3), ("cyclic", "", 0.2)),
    "PLA": (("H / OH", "H2O", 0.15), ("cyclic", "", 0.15), ("benzyloxy / H", "C7H8O", 0.1)),
    "PCL": (("H / OH", "H2O", 0.15), ("cyclic", "", 0.1), ("benzyloxy / H", "C7H8O", 0.1)),
    "PVP": (("isopropoxy / H", "C3H8O", 0.2),),
    "P3HT": (("H / Br", "HBr", 0.25), ("H / H", "H2", 0.25), ("Br / Br", "Br2", 0.05)),
    "hexose": (("H / OH", "H2O", 0.6),),
}

# What chemists make on each kind of backbone, as (first ends, last ends, weight of each pair).
# With no first ends, each last end stands on both sides.
_PEG_ENDS = (
    *("azide", "amino", "tosylate", "mesylate", "acrylate", "methacrylate", "thiol", "Cl", "Br"),
    *("propargyl", "allyl", "carboxymethyl", "succinate", "acetate", "bromoisobutyrate"),
    *("maleimide", "phthalimide", "aldehyde", "succinimidyl carbonate"),
)
_ALCOHOLS = ("methoxy", "ethoxy", "benzyloxy", "dodecyloxy", "propargyloxy", "pyrenebutyloxy")
_ATRP = ("ethyl isobutyrate", "methyl propionate", "1-phenylethyl")
MADE_ON = {
    "ether": (
        (("methoxy",), _PEG_ENDS, 4e-3),
        ((), _PEG_ENDS, 2e-3),
        (("OH",), _PEG_ENDS, 1.5e-3),
        (("dodecyloxy", "hexadecyloxy", "octadecyloxy", "oleyloxy"), ("H",), 4e-3),
        (("octylphenyloxy", "nonylphenyloxy", "laurate", "stearate", "oleate"), ("H",), 3e-3),
    ),
    "ester": (
        (_ALCOHOLS, ("H",), 5e-3),
        (("benzyloxy", "methoxy", "OH"), ("acetyl", "acryloyl", "methacryloyl"), 1e-3),
    ),
    "amide": ((("butylamino", "hexylamino", "benzylamino", "neopentylamino"), ("H",), 0.01),),
    "oxazoline": (
        (("methyl", "H"), ("azide", "amino", "piperidinyl", "methoxy", "tosylate"), 4e-3),
        (("propargyl", "benzyl"), ("OH",), 4e-3),
    ),
    "siloxane": (
        (("butyl",), ("trimethylsilyl", "dimethylsilyl"), 0.01),
        ((), ("dimethylsilyl", "vinyldimethylsilyl", "methoxy"), 5e-3),
    ),
    "vinyl": (
        (_ATRP, ("Br", "Cl", "H", "unsaturated"), 3e-3),
        (_ATRP, ("azide",), 1e-3),
        (("cyanoisopropyl", "cyanopentanoic acid"), ("dithiobenzoate", "H", "unsaturated"), 3e-3),
        (
            ("isobutyric acid", "cyanoisopropyl", "cyanopentanoic acid"),
            ("dodecyl trithiocarbonate",),
            3e-3,
        ),
        (("butyl",), ("hydroxyethyl", "carboxyl", "OH"), 3e-3),
    ),
}

# Single ends, of which any two may meet.
SINGLE = (
    *("H", "OH", "methyl", "methoxy", "ethyl", "allyl", "propargyl", "butyl", "dodecyloxy"),
    *("phenyl", "benzyl", "1-phenylethyl", "acetyl", "carboxyl", "acrylate", "methacrylate"),
    *("amino", "azide", "thiol", "tosylate", "Cl", "Br", "cyanoisopropyl", "ethyl isobutyrate"),
    *("benzoyloxy", "dithiobenzoate", "TEMPO"),
)
# These come from radical polymerisation, so they are rare on any chain but a vinyl polymer.
FROM_RADICALS = {"1-phenylethyl", "cyanoisopropyl", "ethyl isobutyrate", "dithiobenzoate", "TEMPO"}
PAIR_WEIGHT = 2e-4  # of any two single ends
PAIR_WITH_H_WEIGHT = 1.5e-3
FOREIGN_FACTOR = 0.02  # for each end from radicals on such a chain
ISOMER_FACTOR = 0.02  # for the ends of a rarer polymer with the same formula, such as PVA for PEG
OWN_WEIGHT = 0.1  # of an entry that the user adds
OWN_SINGLE_WEIGHT = 5e-3  # of a single end of the user's with one of these, or with itself
OWN_PARTNERS = ("H", "OH", "methoxy")

# How often each cation is met, with a repeat unit that has oxygen or nitrogen and with one that has
# neither, and in negative mode.
POLAR_CATIONS = {
    "Na": 0.62,
    "K": 0.17,
    "H": 0.09,
    "Li": 0.04,
    "none": 0.02,
    "Ag": 0.02,
    "Cs": 0.015,
    "Cu": 0.005,
    "NH4": 0.005,
}
APOLAR_CATIONS = {
    "Ag": 0.55,
    "none": 0.16,
    "Cu": 0.1,
    "Na": 0.08,
    "H": 0.05,
    "K": 0.03,
    "Li": 0.02,
    "Cs": 0.01,
    "NH4": 0.001,
}
ANIONS = {"-H": 0.85, "none": 0.15}
