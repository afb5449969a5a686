"""Built-in repeat units as (name, formula, other names). Among isomers the commonest is first."""

# When two different formulas fit a measured spacing about equally well, these are preferred.
EVERYDAY = (
    ("PEG", "C2H4O", "PEO", "EO", "poly(ethylene glycol)", "poly(ethylene oxide)"),
    ("PPG", "C3H6O", "PPO", "PO", "poly(propylene glycol)", "poly(propylene oxide)"),
    ("PS", "C8H8", "polystyrene", "styrene"),
    ("PMMA", "C5H8O2", "MMA", "poly(methyl methacrylate)"),
    ("PDMS", "C2H6OSi", "poly(dimethylsiloxane)", "silicone"),
    ("PLA", "C3H4O2", "polylactide", "poly(lactic acid)"),
    ("PCL", "C6H10O2", "polycaprolactone"),
    ("PTHF", "C4H8O", "PTMG", "polytetrahydrofuran"),
    ("PBD", "C4H6", "PB", "polybutadiene", "butadiene"),
    ("PI", "C5H8", "polyisoprene", "isoprene"),
    ("PVP", "C6H9NO", "polyvinylpyrrolidone"),
    ("PET", "C10H8O4", "poly(ethylene terephthalate)"),
    ("PA6", "C6H11NO", "nylon 6", "polycaprolactam"),
    ("PMA", "C4H6O2", "poly(methyl acrylate)"),
    ("PnBA", "C7H12O2", "poly(butyl acrylate)"),
    ("PC", "C16H14O3", "polycarbonate"),
)

OTHERS = (
    # Hydrocarbons and halogenated chains
    ("PE", "C2H4", "polyethylene"),
    ("PP", "C3H6", "polypropylene"),
    ("PIB", "C4H8", "polyisobutylene"),
    ("PAMS", "C9H10", "poly(alpha-methylstyrene)"),
    ("PtBS", "C12H16", "poly(tert-butylstyrene)"),
    ("PNB", "C7H10", "polynorbornene"),
    ("PVC", "C2H3Cl", "poly(vinyl chloride)"),
    ("PVDF", "C2H2F2", "poly(vinylidene fluoride)"),
    ("PTFE", "C2F4", "polytetrafluoroethylene"),
    ("PHFPO", "C3F6O", "poly(hexafluoropropylene oxide)"),
    ("PCS", "C8H7Cl", "poly(chlorostyrene)"),
    ("PBrS", "C8H7Br", "poly(bromostyrene)"),
    # Other vinyl polymers
    ("PVA", "C2H4O", "PVOH", "poly(vinyl alcohol)"),
    ("PVAc", "C4H6O2", "poly(vinyl acetate)"),
    ("PVME", "C3H6O", "poly(vinyl methyl ether)"),
    ("PAN", "C3H3N", "polyacrylonitrile"),
    ("PVPy", "C7H7N", "P2VP", "P4VP", "poly(vinylpyridine)"),
    ("PHS", "C8H8O", "poly(hydroxystyrene)"),
    ("PVK", "C14H11N", "poly(vinylcarbazole)"),
    ("PVCL", "C8H13NO", "poly(vinylcaprolactam)"),
    # Acrylics
    ("PAA", "C3H4O2", "poly(acrylic acid)"),
    ("PMAA", "C4H6O2", "poly(methacrylic acid)"),
    ("PEA", "C5H8O2", "poly(ethyl acrylate)"),
    ("PtBA", "C7H12O2", "poly(tert-butyl acrylate)"),
    ("PEHA", "C11H20O2", "poly(2-ethylhexyl acrylate)"),
    ("PHEA", "C5H8O3", "poly(hydroxyethyl acrylate)"),
    ("PEMA", "C6H10O2", "poly(ethyl methacrylate)"),
    ("PBMA", "C8H14O2", "poly(butyl methacrylate)"),
    ("PBzMA", "C11H12O2", "poly(benzyl methacrylate)"),
    ("PGMA", "C7H10O3", "poly(glycidyl methacrylate)"),
    ("PHEMA", "C6H10O3", "poly(hydroxyethyl methacrylate)"),
    ("PDMAEMA", "C8H15NO2", "poly(dimethylaminoethyl methacrylate)"),
    ("PAM", "C3H5NO", "polyacrylamide"),
    ("PNIPAM", "C6H11NO", "poly(N-isopropylacrylamide)"),
    # Ethers, amines and oxazolines
    ("POM", "CH2O", "polyoxymethylene"),
    ("PBO", "C4H8O", "poly(butylene oxide)"),
    ("polyglycerol", "C3H6O2", "polyglycidol"),
    ("PECH", "C3H5ClO", "polyepichlorohydrin"),
    ("PPE", "C8H8O", "poly(dimethylphenylene ether)"),
    ("PEI", "C2H5N", "polyethylenimine"),
    ("PMeOx", "C4H7NO", "poly(2-methyl-2-oxazoline)"),
    ("PEtOx", "C5H9NO", "poly(2-ethyl-2-oxazoline)"),
    ("PDMA", "C5H9NO", "poly(dimethylacrylamide)"),
    # Esters and carbonates
    ("PGA", "C2H2O2", "polyglycolide"),
    ("lactide", "C6H8O4"),
    ("PHB", "C4H6O2", "polyhydroxybutyrate"),
    ("PVL", "C5H8O2", "polyvalerolactone"),
    ("PBS", "C8H12O4", "poly(butylene succinate)"),
    ("PBAd", "C10H16O4", "poly(butylene adipate)"),
    ("PBT", "C12H12O4", "poly(butylene terephthalate)"),
    ("PTT", "C11H10O4", "poly(trimethylene terephthalate)"),
    ("PEN", "C14H10O4", "poly(ethylene naphthalate)"),
    ("PEF", "C8H6O5", "poly(ethylene furanoate)"),
    ("PTMC", "C4H6O3", "poly(trimethylene carbonate)"),
    ("PPC", "C4H6O3", "poly(propylene carbonate)"),
    ("PCHC", "C7H10O3", "poly(cyclohexene carbonate)"),
    # Amides, resins and engineering polymers
    ("PA66", "C12H22N2O2", "nylon 66"),
    ("PA11", "C11H21NO", "nylon 11"),
    ("PA12", "C12H23NO", "nylon 12"),
    ("polysarcosine", "C3H5NO"),
    ("PBLG", "C12H13NO3", "poly(benzyl glutamate)"),
    ("novolac", "C7H6O", "phenol-formaldehyde"),
    ("epoxy", "C18H20O3", "DGEBA"),
    ("PEEK", "C19H12O3", "poly(ether ether ketone)"),
    ("PES", "C12H8O3S", "poly(ether sulfone)"),
    ("PSU", "C27H22O4S", "polysulfone"),
    ("PPS", "C6H4S", "poly(phenylene sulfide)"),
    # Conjugated, silicon and sugar units
    ("P3HT", "C10H14S", "poly(3-hexylthiophene)"),
    ("PFO", "C29H40", "poly(dioctylfluorene)"),
    ("PMPS", "C7H8OSi", "poly(methylphenylsiloxane)"),
    ("PMHS", "CH4OSi", "poly(methylhydrosiloxane)"),
    ("MPSQ", "C7H12O4Si", "methacryloxypropyl silsesquioxane"),
    ("hexose", "C6H10O5", "dextran", "pullulan", "maltodextrin"),
    ("pentose", "C5H8O4", "xylan"),
    ("chitin", "C8H13NO5"),
)

# Evenly spaced peaks that are no polymer, as (what it is, formula gained, formula lost).
ADDUCT_SERIES = (
    ("sodium adducts", "Na", "H"),
    ("potassium adducts", "K", "H"),
    ("silver clusters", "Ag", None),
    ("silver clusters", "Ag2", None),
    ("caesium iodide clusters", "CsI", None),
    ("sodium iodide clusters", "NaI", None),
    ("sodium trifluoroacetate clusters", "C2F3NaO2", None),
    ("DCTB matrix clusters", "C17H18N2", None),
    ("CHCA matrix clusters", "C10H7NO3", None),
    ("DHB matrix clusters", "C7H6O4", None),
    ("dithranol matrix clusters", "C14H10O3", None),
)


# Only electron-rich chains are seen as radical cations; these units need an adduct.
CARRY_NO_CHARGE = frozenset(
    formula
    for name, formula, *_ in (*EVERYDAY, *OTHERS)
    if name not in ("P3HT", "PFO", "PVK", "PPS", "PPE")
)
