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

# Chains of carbon seldom close to rings or begin with an alkoxide, but often with AIBN.
CARBON_BACKBONE = (
    ("cyclic", "", 0.002),
    ("methoxy / H", "CH4O", 0.002),
    ("cyanoisopropyl / cyanoisopropyl", "C8H12N2", 0.02),
)

# Weights that replace those above for the polymers with these repeat formulas.
USUAL_FOR = {
    "C2H4O": (
        ("H / OH", "H2O", 0.35),
        ("methoxy / H", "CH4O", 0.2),
        ("dimethyl ether", "C2H6O", 0.03),
        ("cyclic", "", 0.01),
    ),
    "C3H6O": (
        ("H / OH", "H2O", 0.35),
        ("glycerol", "C3H8O3", 0.1),
        ("butoxy / H", "C4H10O", 0.06),
        ("cyclic", "", 0.01),
    ),
    "C4H8O": (("H / OH", "H2O", 0.45),),
    "C8H8": (("butyl / H", "C4H10", 0.4), ("H / OH", "H2O", 0.005), *CARBON_BACKBONE),
    "C4H6": (("butyl / H", "C4H10", 0.35), *CARBON_BACKBONE),
    "C5H8": (("butyl / H", "C4H10", 0.35), *CARBON_BACKBONE),
    "C3H3N": CARBON_BACKBONE,
    "C5H8O2": (("H / H", "H2", 0.25), ("diphenylhexyl / H", "C18H22", 0.05)),
    "C2H6OSi": (("trimethylsilyl", "C6H18OSi2", 0.3), ("cyclic", "", 0.2)),
    "C3H4O2": (("H / OH", "H2O", 0.15), ("cyclic", "", 0.15), ("benzyloxy / H", "C7H8O", 0.1)),
    "C6H10O2": (("H / OH", "H2O", 0.15), ("cyclic", "", 0.1), ("benzyloxy / H", "C7H8O", 0.1)),
    "C6H9NO": (("isopropoxy / H", "C3H8O", 0.2),),
    "C10H14S": (("H / Br", "HBr", 0.25), ("H / H", "H2", 0.25), ("Br / Br", "Br2", 0.05)),
    "C6H10O5": (("H / OH", "H2O", 0.6),),
}

# Chains of these units have oxygen in the backbone, so both ends together always hold some more.
OXYGEN_IN_BACKBONE = {"C2H4O", "C3H6O", "C4H8O", "C2H6OSi", "C3H4O2", "C6H10O2", "C6H10O5"}

# Single ends, of which any two may meet.
SINGLE = {
    "H": "H",
    "OH": "HO",
    "methyl": "CH3",
    "methoxy": "CH3O",
    "ethyl": "C2H5",
    "allyl": "C3H5",
    "propargyl": "C3H3",
    "butyl": "C4H9",
    "dodecyloxy": "C12H25O",
    "phenyl": "C6H5",
    "benzyl": "C7H7",
    "1-phenylethyl": "C8H9",
    "acetyl": "C2H3O",
    "carboxyl": "CHO2",
    "acrylate": "C3H3O2",
    "methacrylate": "C4H5O2",
    "amino": "H2N",
    "azide": "N3",
    "thiol": "HS",
    "tosylate": "C7H7O3S",
    "Cl": "Cl",
    "Br": "Br",
    "cyanoisopropyl": "C4H6N",
    "ethyl isobutyrate": "C6H11O2",
    "benzoyloxy": "C7H5O2",
    "dithiobenzoate": "C7H5S2",
    "TEMPO": "C9H18NO",
}
PAIR_WEIGHT = 2e-4  # of any two single ends
PAIR_WITH_H_WEIGHT = 1.5e-3
OWN_WEIGHT = 0.1  # of an entry that the user adds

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
